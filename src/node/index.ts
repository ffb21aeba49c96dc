import { CodecStage } from '../async/stage.js';
import { createDecoder, type MultiGzDecoderOptions, type WholeDecoderOptions } from '../codecs/decoders.js';
import { createEncoder, type EncoderOptions, type GzEncoderOptions } from '../codecs/encoders.js';
import { type Decoder, Extent } from '../frame/decoder.js';
import type { Format } from '../frame/options.js';
import { FlateTransform, StreamOptions } from './transform.js';

export { FileReader, type FileSpec, FileWriter } from './file.js';
export type { FlateTransform, StreamOptions };

function encoding(format: Format, options?: EncoderOptions & StreamOptions): FlateTransform {
  const encoder = createEncoder(format, options);
  return new FlateTransform(encoder, new CodecStage(encoder), options);
}

function decoding(decoder: Decoder, options?: StreamOptions): FlateTransform {
  return new FlateTransform(decoder, new CodecStage(decoder), options);
}

export function createGzip(options?: GzEncoderOptions & StreamOptions): FlateTransform {
  return encoding('gzip', options);
}

/** Writes the zlib format, as in node:zlib. */
export function createDeflate(options?: EncoderOptions & StreamOptions): FlateTransform {
  return encoding('zlib', options);
}

export function createDeflateRaw(options?: EncoderOptions & StreamOptions): FlateTransform {
  return encoding('raw', options);
}

/** Decodes every member. */
export function createGunzip(options?: MultiGzDecoderOptions & StreamOptions): FlateTransform {
  return decoding(createDecoder('gzip', options, Extent.WholeInput), options);
}

/** Reads the zlib format, as in node:zlib. */
export function createInflate(options?: WholeDecoderOptions & StreamOptions): FlateTransform {
  return decoding(createDecoder('zlib', options, Extent.WholeInput), options);
}

export function createInflateRaw(options?: WholeDecoderOptions & StreamOptions): FlateTransform {
  return decoding(createDecoder('raw', options, Extent.WholeInput), options);
}

/** Reads gzip or zlib, whichever the input is. As in node:zlib, it takes no raw DEFLATE. */
export function createUnzip(options?: WholeDecoderOptions & StreamOptions): FlateTransform {
  return decoding(createDecoder('zlib-or-gzip', options, Extent.WholeInput), options);
}
