// Reads the files that other programs made, and writes some for them to read into the folder that it is given.
import assert from 'node:assert/strict';
import { createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { create as openFont } from 'fontkit';
import * as minizlib from 'minizlib';
import * as tar from 'tar';
import yauzl from 'yauzl';
import yazl from 'yazl';

const text = readFileSync('text');
const output = (name) => join(process.argv[2], name);

await tar.create({ file: output('async.tgz'), gzip: true }, ['text']);
tar.create({ file: output('sync.tgz'), gzip: { level: 1 }, sync: true }, ['text']);
await tar.create({ file: output('text.tar.br'), brotli: true }, ['text']);
for (const file of ['theirs.tgz', output('text.tar.br')]) {
  for (const sync of [true, false]) {
    writeFileSync(output('text'), '');
    await tar.extract({ file, cwd: output('.'), sync, strict: true });
    assert.ok(readFileSync(output('text')).equals(text), file);
  }
}
await assert.rejects(tar.extract({ file: 'cut.tgz', cwd: output('.') }), /unexpected end of file/);

const encoder = new minizlib.Gzip({});
const packed = encoder.concat();
for (const [index, level] of [9, 0, 1].entries()) {
  encoder.write(text.subarray(1000 * index, 1000 * (index + 1)));
  encoder.params(level, 0);
}
encoder.end(text.subarray(3000));
writeFileSync(output('params.gz'), await packed);

const zip = new yazl.ZipFile();
zip.addFile('text', 'streamed');
zip.addBuffer(text, 'whole');
zip.end();
await pipeline(zip.outputStream, createWriteStream(output('ours.zip')));
const archive = await promisify(yauzl.open)('theirs.zip', { lazyEntries: true });
const entry = await new Promise((resolve) => archive.once('entry', resolve).readEntry());
assert.ok((await buffer(await promisify(archive.openReadStream).call(archive, entry))).equals(text));

const [outlines, packedOutlines] = ['font.ttf', 'font.woff'].map((name) =>
  openFont(readFileSync(name))
    .layout('Deflate')
    .glyphs.map(({ path }) => path.toSVG()),
);
assert.match(outlines[0], /^M\d/);
assert.deepEqual(packedOutlines, outlines);
