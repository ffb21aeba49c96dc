import { Encoder, type Framer } from '../../frame/encoder.js';
import { type DeflateOptions, type LimitOptions, outputLimitError, outputLimitOf } from '../../frame/options.js';
import { RAW_FRAMER } from '../../frame/raw.js';
import { GzFramer, type GzipOptions } from '../../gz/framer.js';
import { type Bytes, checkObject, type OwnedBytes, textToBytes } from '../../io/arguments.js';
import { Flush, Stop, transfer } from '../../io/codec.js';
import { ZlibFramer } from '../../zlib/framer.js';
import { runGrowing } from './pages.js';
import { type Encode, outputOf, type OutputOption, outputTooSmall, refuseCallback } from './result.js';

export function encodeGrowing(encoder: Encoder, input: Uint8Array, flush: Flush, limit?: number): OwnedBytes {
  const output = runGrowing(encoder, input, flush, limit);
  encoder.release();
  return output;
}

function encodeInto(encoder: Encoder, input: Uint8Array, output: Uint8Array): Uint8Array {
  const stop = encoder.run(transfer(input, output), Flush.Finish);
  encoder.release();
  if (stop !== Stop.End) throw outputTooSmall(output, encoder.totalIn);
  return output.subarray(0, encoder.totalOut);
}

function encodeWhole(
  frame: Framer,
  data: Bytes | string,
  options: DeflateOptions & OutputOption & LimitOptions,
  callback: unknown,
): Uint8Array {
  refuseCallback(options, callback);
  // An option can be a getter that calls this library, so all are read before anything shared is touched.
  const limit = outputLimitOf({ maxOutputLength: checkObject(options, 'options').maxOutputLength }, Infinity);
  const encoder = new Encoder(frame, options);
  const input = textToBytes(data, 'input');
  const output = outputOf(options, input);
  const result = output ? encodeInto(encoder, input, output) : encodeGrowing(encoder, input, Flush.Finish, limit);
  if (result.length > limit) throw outputLimitError(limit, 'raise maxOutputLength');
  return result;
}

/**
 * Compresses to one gzip member. A string is taken as UTF-8.
 *
 * @example
 * const packed = gzip('hello', { level: 9, header: { filename: 'hello.txt' } });
 */
export const gzip = ((data: Bytes | string, options: GzipOptions = {}, callback?: unknown): Uint8Array =>
  encodeWhole(new GzFramer(options?.header), data, options, callback)) as Encode<GzipOptions>;

/** Compresses to a zlib stream. A string is taken as UTF-8. */
export const zlib = ((data: Bytes | string, options: DeflateOptions = {}, callback?: unknown): Uint8Array =>
  encodeWhole(new ZlibFramer(), data, options, callback)) as Encode<DeflateOptions>;

/** Compresses to raw DEFLATE. A string is taken as UTF-8. */
export const deflateRaw = ((data: Bytes | string, options: DeflateOptions = {}, callback?: unknown): Uint8Array =>
  encodeWhole(RAW_FRAMER, data, options, callback)) as Encode<DeflateOptions>;
