// node examples/checkpoint.js FILE.gz OFFSET
// Saves a checkpoint at the last block boundary before OFFSET in the first member's data, then prints 80 bytes from
// OFFSET by decoding from that checkpoint alone. An index of such checkpoints gives random access to a large file.
import { readFileSync } from 'node:fs';
import * as z from 'flate2-ts/zstream';

const AT_BOUNDARY = 128;
const IN_LAST_BLOCK = 64;

function check(stream, status) {
  if (status < 0) throw new Error(stream.msg || z.zError(status));
  return status;
}

function findCheckpoint(file, offset) {
  const stream = Object.assign(new z.ZStream(), { input: file, avail_in: file.length });
  check(stream, z.inflateInit2(stream, 16 + z.MAX_WBITS));
  const output = new Uint8Array(1 << 16);
  let checkpoint;
  while (stream.total_out <= offset) {
    if (stream.data_type & AT_BOUNDARY && !(stream.data_type & IN_LAST_BLOCK)) {
      const [window, length] = [new Uint8Array(1 << z.MAX_WBITS), { value: 0 }];
      z.inflateGetDictionary(stream, window, length);
      const { total_in, total_out, data_type } = stream;
      checkpoint = { total_in, total_out, unusedBits: data_type & 7, window: window.subarray(0, length.value) };
    }
    Object.assign(stream, { output, next_out: 0, avail_out: output.length });
    if (check(stream, z.inflate(stream, z.Z_BLOCK)) === z.Z_STREAM_END) break;
  }
  z.inflateEnd(stream);
  return checkpoint;
}

function readFrom(file, { total_in, total_out, unusedBits, window }, offset, length) {
  const output = new Uint8Array(offset - total_out + length);
  const stream = Object.assign(new z.ZStream(), { input: file, next_in: total_in, avail_in: file.length - total_in });
  Object.assign(stream, { output, avail_out: output.length });
  check(stream, z.inflateInit2(stream, -z.MAX_WBITS));
  // The block starts inside the last byte that was consumed.
  z.inflatePrime(stream, unusedBits, file[total_in - 1] >> (8 - unusedBits));
  z.inflateSetDictionary(stream, window);
  check(stream, z.inflate(stream, z.Z_NO_FLUSH));
  z.inflateEnd(stream);
  return output.subarray(offset - total_out, stream.total_out);
}

const [file, offset] = [readFileSync(process.argv[2]), Number(process.argv[3])];
const checkpoint = findCheckpoint(file, offset);
console.error(`resuming at byte ${checkpoint.total_in} of the file`);
process.stdout.write(readFrom(file, checkpoint, offset, 80));
