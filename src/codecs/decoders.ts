import { Decoder, Extent, type FrameReader } from '../frame/decoder.js';
import type { AllocatorOption, Format, InflateOptions } from '../frame/options.js';
import { RAW_READER } from '../frame/raw.js';
import { type GzHeader, headerOf } from '../gz/header-fields.js';
import { GzReader } from '../gz/reader.js';
import { type Bytes, checkChoice, toBytes } from '../io/arguments.js';
import type { Codec } from '../io/codec.js';
import { Adler, updateAdler32 } from '../zlib/adler32.js';
import { ZlibReader } from '../zlib/reader.js';
import { AutoReader } from './auto-reader.js';

/** For decoders that own their whole input. */
export type WholeDecoderOptions = InflateOptions & AllocatorOption;
/** For decoders that stop after one stream, and so never see what trails it. */
export type DecoderOptions = Omit<WholeDecoderOptions, 'trailing'>;
export type GzDecoderOptions = Omit<DecoderOptions, 'dictionary'>;
export type MultiGzDecoderOptions = Omit<WholeDecoderOptions, 'dictionary'>;

export function createDecoder(
  format: Format | 'auto',
  options?: WholeDecoderOptions,
  extent: Extent = Extent.OneStream,
): Decoder {
  checkChoice(format, 'format', ['raw', 'zlib', 'gzip', 'auto']);
  let frame: FrameReader = RAW_READER;
  if (format === 'zlib') frame = new ZlibReader();
  if (format === 'gzip') frame = new GzReader();
  if (format === 'auto') frame = new AutoReader();
  return new Decoder(frame, options, extent);
}

/** The current gzip member's header, once a decoder has read all of it. */
export function gzipHeaderOf(decoder: Codec): GzHeader | undefined {
  const { frame } = decoder as Decoder;
  const reader = frame instanceof AutoReader ? frame.gzip : frame;
  return reader instanceof GzReader ? headerOf(reader.parser) : undefined;
}

/** Returns the dictionary's Adler-32. */
export function setDictionaryOf(codec: Codec, dictionary: Bytes): number {
  const bytes = toBytes(dictionary, 'dictionary');
  codec.setDictionary(bytes);
  return updateAdler32(Adler.Initial, bytes) >>> 0;
}
