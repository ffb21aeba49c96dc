import { Encoder, type Framer } from '../frame/encoder.js';
import { type DeflateOptions, type LimitOptions, outputLimitError, outputLimitOf } from '../frame/options.js';
import { RAW_FRAMER } from '../frame/raw.js';
import { GzFramer, type GzipOptions } from '../gz/framer.js';
import { type Bytes, checkObject, textToBytes } from '../io/arguments.js';
import { Flush, Stop } from '../io/codec.js';
import { ZlibFramer } from '../zlib/framer.js';
import { PagedOutput, refuseCallback } from './pages.js';

export function encodeAll(
  frame: Framer,
  data: Bytes | string,
  options: DeflateOptions,
  flush: Flush = Flush.Finish,
): Uint8Array<ArrayBuffer> {
  // An option can be a getter that calls this library, so all are read before anything shared is touched.
  const limit = outputLimitOf(
    { maxOutputLength: (checkObject(options, 'options') as LimitOptions).maxOutputLength },
    Infinity,
  );
  const encoder = new Encoder(frame, options);
  const pages = new PagedOutput(textToBytes(data, 'input'));
  while (encoder.run(pages.io, flush) === Stop.NeedOutput && encoder.totalOut <= limit) pages.makeRoom();
  encoder.release();
  if (encoder.totalOut > limit) throw outputLimitError(limit, 'raise maxOutputLength');
  return pages.join();
}

/** Compresses to one gzip member. A string is taken as UTF-8. */
export function gzip(data: Bytes | string, options?: GzipOptions): Uint8Array<ArrayBuffer>;
export function gzip(data: Bytes | string, options: GzipOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  refuseCallback(options, callback);
  return encodeAll(new GzFramer(options?.header), data, options);
}

/** Compresses to a zlib stream. A string is taken as UTF-8. */
export function zlib(data: Bytes | string, options?: DeflateOptions): Uint8Array<ArrayBuffer>;
export function zlib(data: Bytes | string, options: DeflateOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  refuseCallback(options, callback);
  return encodeAll(new ZlibFramer(), data, options);
}

/** Compresses to raw DEFLATE. A string is taken as UTF-8. */
export function deflateRaw(data: Bytes | string, options?: DeflateOptions): Uint8Array<ArrayBuffer>;
export function deflateRaw(
  data: Bytes | string,
  options: DeflateOptions = {},
  callback?: unknown,
): Uint8Array<ArrayBuffer> {
  refuseCallback(options, callback);
  return encodeAll(RAW_FRAMER, data, options);
}
