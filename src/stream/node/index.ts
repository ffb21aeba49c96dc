import type { DecoderFormat, Format } from '../../frame/options.js';
import type { MultiGzDecoderOptions, WholeDecoderOptions } from '../../mem/decoder-config.js';
import type { EncoderOptions, GzEncoderOptions } from '../../mem/encoder-config.js';
import { createWholeDecoder } from '../../mem/stream-decoder.js';
import { createEncoder } from '../../mem/stream-encoder.js';
import { codecOptionsOf, type NodeOptions, type StreamOptions } from './options.js';
import { FlateTransform } from './transform.js';

export { FileReader, type FileSpec, FileWriter } from './file.js';
export { fileSource } from './file-source.js';
export type { FlateTransform, StreamOptions };

function encoding(format: Format, options?: NodeOptions<EncoderOptions & GzEncoderOptions>): FlateTransform {
  return new FlateTransform(createEncoder(format, codecOptionsOf(options)), options);
}

function decoding(format: DecoderFormat, options?: NodeOptions<WholeDecoderOptions>): FlateTransform {
  return new FlateTransform(createWholeDecoder(format, codecOptionsOf<WholeDecoderOptions>(options)), options);
}

/**
 * Writes one gzip member.
 *
 * @example
 * await pipeline(createReadStream('log'), createGzip({ level: 1 }), createWriteStream('log.gz'));
 */
export function createGzip(options?: NodeOptions<GzEncoderOptions>): FlateTransform {
  return encoding('gzip', options);
}

/** Writes the zlib format, as in node:zlib. */
export function createDeflate(options?: NodeOptions<EncoderOptions>): FlateTransform {
  return encoding('zlib', options);
}

/** Writes raw DEFLATE. */
export function createDeflateRaw(options?: NodeOptions<EncoderOptions>): FlateTransform {
  return encoding('raw', options);
}

/** Decodes every member. */
export function createGunzip(options?: NodeOptions<MultiGzDecoderOptions>): FlateTransform {
  return decoding('gzip', options);
}

/** Reads the zlib format, as in node:zlib. */
export function createInflate(options?: NodeOptions<WholeDecoderOptions>): FlateTransform {
  return decoding('zlib', options);
}

/** Reads raw DEFLATE. */
export function createInflateRaw(options?: NodeOptions<WholeDecoderOptions>): FlateTransform {
  return decoding('raw', options);
}

/** Reads gzip or zlib, whichever the input is. As in node:zlib, it takes no raw DEFLATE. */
export function createUnzip(options?: NodeOptions<WholeDecoderOptions>): FlateTransform {
  return decoding('zlib-or-gzip', options);
}
