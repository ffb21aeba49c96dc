// Real work by packages that depend on pako. It prints a digest of what each one read, and fails if one is wrong.
const assert = require('node:assert');
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { buffer } = require('node:stream/consumers');
const zlib = require('node:zlib');

const text = fs.readFileSync('rows.bed');
const pixels = text.subarray(0, 200 * 200 * 4);

/** A TIFF of one gray strip, compressed by Node. */
function tiffOf(gray, width) {
  const strip = zlib.deflateSync(gray);
  const height = gray.length / width;
  const tags = { 256: width, 257: height, 258: 8, 259: 8, 262: 1, 273: 128, 277: 1, 278: height, 279: strip.length };
  const head = Buffer.alloc(128);
  head.write('II*\0\x08\0\0\0\x09', 'latin1');
  Object.entries(tags).forEach(([tag, value], index) => {
    const at = 10 + 12 * index;
    head.writeUInt16LE(Number(tag), at);
    head.writeUInt16LE(4, at + 2);
    head.writeUInt32LE(1, at + 4);
    head.writeUInt32LE(value, at + 8);
  });
  return new Uint8Array(Buffer.concat([head, strip])).buffer;
}

const JOBS = {
  pizzip() {
    const PizZip = require('pizzip');
    fs.writeFileSync(
      'ours.zip',
      new PizZip().file('rows.bed', text).generate({ type: 'nodebuffer', compression: 'DEFLATE' }),
    );
    return [new PizZip(fs.readFileSync('theirs.zip')).file('rows.bed').asNodeBuffer(), text];
  },

  async 'browserify-zlib'() {
    const shim = require('browserify-zlib');
    const dictionary = text.subarray(0, 500);
    assert(zlib.inflateSync(shim.deflateSync(text, { dictionary }), { dictionary }).equals(text));
    assert(zlib.gunzipSync(await buffer(fs.createReadStream('rows.bed').pipe(shim.createGzip()))).equals(text));
    assert.throws(() => shim.gunzipSync(zlib.gzipSync(text).subarray(0, 999)), /unexpected end of file/);
    return [await buffer(shim.createGunzip().end(zlib.gzipSync(text))), text];
  },

  upng() {
    const png = require('upng-js');
    const image = png.decode(png.encode([new Uint8Array(pixels).buffer], 200, 200, 0));
    return [Buffer.from(png.toRGBA8(image)[0]), pixels];
  },

  utif() {
    const tiff = require('utif2');
    const file = tiffOf(pixels, 400);
    const [page] = tiff.decode(file);
    tiff.decodeImage(file, page);
    return [page.data, pixels];
  },

  // It writes with pako, and reads with tiny-inflate.
  'unicode-trie'() {
    const [Trie, Builder] = [require('unicode-trie'), require('unicode-trie/builder')];
    const builder = new Builder();
    const values = text.subarray(0, 20_000);
    values.forEach((value, point) => builder.set(point, value));
    const trie = new Trie(builder.toBuffer());
    return [Uint8Array.from(values, (_, point) => trie.get(point)), values];
  },

  async bgzf() {
    const file = new (require('@gmod/bgzf-filehandle').BgzfFilehandle)({
      path: 'rows.bed.gz',
      gziPath: 'rows.bed.gz.gzi',
    });
    const slice = Buffer.alloc(200_000);
    await file.read(slice, 0, slice.length, 300_000);
    return [slice, text.subarray(300_000, 500_000)];
  },

  // A line's id comes from the position of its block, so ids show where the decoder stopped.
  async tabix() {
    const file = new (require('@gmod/tabix').TabixIndexedFile)({ path: 'rows.bed.gz' });
    const [lines, ids] = [[], []];
    await file.getLines('chr1', 100_000, 300_000, (line, id) => {
      lines.push(`${line}\n`);
      ids.push(id);
    });
    return [Buffer.from(lines.join('')), fs.readFileSync('region.bed'), ids];
  },
};

async function main() {
  for (const name of process.argv.slice(2)) {
    const [actual, expected, more = ''] = await JOBS[name]();
    assert(expected.equals(actual), `${name} read wrong data`);
    console.log(name, createHash('sha1').update(actual).update(String(more)).digest('hex'));
  }
}

main();
