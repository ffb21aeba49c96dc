import { Adler, updateAdler32 } from '../checksum/adler32.js';
import { appendHistory } from '../deflate/decode/history.js';
import { createStreamInflater } from '../deflate/decode/stream-inflater.js';
import { Decoder, Extent, type FrameReader, Phase } from '../frame/decoder.js';
import { DictionaryOffer } from '../frame/dictionary.js';
import {
  type AllocatorOption,
  type Format,
  type InflateOptions,
  refuseGzipDictionary,
  windowSizeOf,
} from '../frame/options.js';
import { RawReader } from '../frame/raw.js';
import { type GzHeader, headerOf } from '../gz/header-fields.js';
import { GzReader } from '../gz/reader.js';
import { type Bytes, checkObject, toBytes } from '../io/arguments.js';
import { type Codec, Flush, NO_BYTES, transfer } from '../io/codec.js';
import { ZlibReader } from '../zlib/reader.js';
import { AutoReader } from './auto-reader.js';

/** For decoders that own their whole input. */
export type WholeDecoderOptions = InflateOptions & AllocatorOption;
/** For decoders that stop after one stream, and so never see what trails it. */
export type DecoderOptions = Omit<WholeDecoderOptions, 'trailing'>;
export type GzDecoderOptions = Omit<DecoderOptions, 'dictionary'>;
export type MultiGzDecoderOptions = Omit<WholeDecoderOptions, 'dictionary'>;

export type DecoderFormat = Format | 'auto' | 'zlib-or-gzip';

/** A zlib header that declares a window above `maxWindowSize` is refused. */
export function createReader(format: DecoderFormat, dictionary?: Bytes, maxWindowSize?: number): FrameReader {
  if (format === 'gzip') return new GzReader();
  const offer = new DictionaryOffer(dictionary);
  if (format === 'raw') return new RawReader(offer);
  return format === 'zlib'
    ? new ZlibReader(offer, maxWindowSize)
    : new AutoReader(offer, format === 'auto', maxWindowSize);
}

export function createDecoder(
  format: DecoderFormat,
  options: WholeDecoderOptions = {},
  extent: Extent = Extent.OneStream,
): Decoder {
  const { dictionary, allocator } = checkObject(options, 'options');
  return new Decoder(
    createReader(format, dictionary),
    options,
    extent,
    createStreamInflater(windowSizeOf(options), allocator),
  );
}

/** The reader of the format that a decoder has been given or has detected. */
export function readerOf(decoder: Codec): FrameReader {
  const { frame } = decoder as Decoder;
  return frame instanceof AutoReader ? frame.frame : frame;
}

/** The current gzip member's header, once a decoder has read all of it. */
export function gzipHeaderOf(decoder: Codec): GzHeader | undefined {
  const reader = readerOf(decoder);
  return reader instanceof GzReader ? headerOf(reader.parser) : undefined;
}

/** Whether a decoder has stopped at `NEED_DICTIONARY`. */
export function awaitsDictionary(decoder: Codec): boolean {
  const reader = readerOf(decoder);
  return (decoder as Decoder).phase === Phase.Header && reader instanceof ZlibReader && reader.namesDictionary();
}

/** Before the body, offers a dictionary until the next reset; within a raw body, appends it. Returns its Adler-32. */
export function setDictionaryOf(decoder: Codec, dictionary: Bytes): number {
  const bytes = toBytes(dictionary, 'dictionary');
  const { frame, phase, inflater } = decoder as Decoder;
  if (frame.format === 'gzip') refuseGzipDictionary();
  if (phase === Phase.Header) (frame as RawReader | ZlibReader | AutoReader).dictionary.current = bytes.slice();
  else if (frame.format === 'raw') appendHistory(inflater, bytes);
  else throw new TypeError('a dictionary must be set before the data begins');
  // The header is in, so an empty call judges the dictionary now.
  if (awaitsDictionary(decoder)) decoder.run(transfer(NO_BYTES, NO_BYTES), Flush.None);
  return updateAdler32(Adler.Initial, bytes) >>> 0;
}
