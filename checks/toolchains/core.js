// Work that needs nothing beyond ES2020. Throws if anything is wrong; returns what it wrote, for node:zlib to read.
import { BytesWriter, gunzip, gzip, lines, read, write, writeAll } from 'flate2-ts';
import { compress, uncompress, Z_OK } from 'flate2-ts/zstream';

export const TEXT = Array.from({ length: 9000 }, (_, row) => `${row * row} é😀`).join('\n');

export function check(isRight, what) {
  if (!isRight) throw new Error(`wrong: ${what}`);
}

export function coreWork() {
  const packed = gzip(TEXT, { header: { filename: 'grüße.txt' } });
  check(gunzip(packed, { encoding: 'utf-8' }) === TEXT, 'gunzip');
  const decoder = new read.MultiGzDecoder(packed);
  check([...lines(decoder)].join('\n') === TEXT && decoder.header.filename === 'grüße.txt', 'lines');
  const pushed = new write.GzDecoder(new BytesWriter());
  writeAll(pushed, packed);
  const plain = pushed.finish().bytes();
  const [stream, back, length] = [plain.slice(), new Uint8Array(plain.length), { value: plain.length }];
  check(compress(stream, length, plain) === Z_OK, 'compress');
  check(
    uncompress(back, { value: back.length }, stream, length.value) === Z_OK && back.join() === plain.join(),
    'uncompress',
  );
  return packed;
}
