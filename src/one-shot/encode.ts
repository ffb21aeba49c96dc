import { Encoder, type Framer } from '../frame/encoder.js';
import type { DeflateOptions } from '../frame/options.js';
import { RAW_FRAMER } from '../frame/raw.js';
import { GzFramer, type GzipOptions } from '../gz/framer.js';
import { type Bytes, checkObject, textToBytes } from '../io/arguments.js';
import { Flush, Stop, transfer } from '../io/codec.js';
import { ZlibFramer } from '../zlib/framer.js';
import { copyOut, regrow, scratch } from './pages.js';

export function encodeAll(
  frame: Framer,
  data: Bytes | string,
  options: DeflateOptions,
  flush: Flush = Flush.Finish,
): Uint8Array<ArrayBuffer> {
  const input = textToBytes(data, 'input');
  const encoder = new Encoder(frame, options);
  const io = transfer(input, scratch(input.length / 2));
  while (encoder.run(io, flush) === Stop.NeedOutput) regrow(io, io.written + input.length - io.read + io.written / 8);
  encoder.release();
  return copyOut(io);
}

/** Compresses to one gzip member. A string is taken as UTF-8. */
export function gzip(data: Bytes | string, options: GzipOptions = {}): Uint8Array<ArrayBuffer> {
  return encodeAll(new GzFramer(checkObject(options, 'options').header), data, options);
}

/** Compresses to a zlib stream. A string is taken as UTF-8. */
export function zlib(data: Bytes | string, options: DeflateOptions = {}): Uint8Array<ArrayBuffer> {
  return encodeAll(new ZlibFramer(), data, options);
}

/** Compresses to raw DEFLATE. A string is taken as UTF-8. */
export function deflateRaw(data: Bytes | string, options: DeflateOptions = {}): Uint8Array<ArrayBuffer> {
  return encodeAll(RAW_FRAMER, data, options);
}
