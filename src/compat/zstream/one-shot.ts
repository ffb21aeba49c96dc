import * as Z from './constants.js';
import { Flush, Stop, transfer } from '../../io/codec.js';
import { FlateError } from '../../io/error.js';
import { zlib } from '../../mem/one-shot/encode.js';
import { createDecoder } from '../../mem/stream-decoder.js';
import { areValidParams, levelOf } from './deflate.js';
import { type Ref, span } from './stream.js';

// `destLen` holds the room in `dest` on entry, and how much of it was filled on return.

/** Compresses `source` to a zlib stream in `dest`, at the default level. */
export function compress(dest: Uint8Array, destLen: Ref, source: Uint8Array, sourceLen?: number): number {
  return compress2(dest, destLen, source, sourceLen ?? source?.byteLength, Z.Z_DEFAULT_COMPRESSION);
}

/** `compress` at `level`. */
export function compress2(
  dest: Uint8Array,
  destLen: Ref,
  source: Uint8Array,
  sourceLen: number,
  level: number,
): number {
  const [input, output] = [span(source, 0, sourceLen), span(dest, 0, destLen?.value)];
  if (!input || !output || !areValidParams(level, Z.Z_DEFAULT_STRATEGY)) return Z.Z_STREAM_ERROR;
  const stream = zlib(input, { level: levelOf(level) });
  destLen.value = Math.min(stream.length, output.length);
  output.set(stream.subarray(0, destLen.value));
  return stream.length > output.length ? Z.Z_BUF_ERROR : Z.Z_OK;
}

/** Decodes the zlib stream in `source` into `dest`. */
export function uncompress(dest: Uint8Array, destLen: Ref, source: Uint8Array, sourceLen?: number): number {
  return uncompress2(dest, destLen, source, { value: sourceLen ?? source?.byteLength });
}

/** On return `sourceLen` holds how much input was used. */
export function uncompress2(dest: Uint8Array, destLen: Ref, source: Uint8Array, sourceLen: Ref): number {
  const [input, output] = [span(source, 0, sourceLen?.value), span(dest, 0, destLen?.value)];
  if (!input || !output) return Z.Z_STREAM_ERROR;
  const io = transfer(input, output);
  try {
    return createDecoder('zlib').run(io, Flush.Finish) === Stop.End ? Z.Z_OK : Z.Z_BUF_ERROR;
  } catch (error) {
    if (!(error instanceof FlateError)) throw error;
    // zlib blames a full buffer before it blames missing input.
    const isFull = io.written > 0 && io.written === output.length;
    return error.code === 'TRUNCATED' && isFull ? Z.Z_BUF_ERROR : Z.Z_DATA_ERROR;
  } finally {
    sourceLen.value = io.read;
    destLen.value = io.written;
  }
}
