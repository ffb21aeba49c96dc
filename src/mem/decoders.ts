import { Adler, updateAdler32 } from '../checksum/adler32.js';
import { appendHistory } from '../deflate/decode/history.js';
import { createStreamInflater } from '../deflate/decode/stream-inflater.js';
import { Deflate64 } from '../deflate/format.js';
import { Decoder, type Deframer, Extent, Phase } from '../frame/decoder.js';
import { DictionaryOffer } from '../frame/dictionary.js';
import {
  type AllocatorOption,
  type Format,
  type InflateOptions,
  refuseGzipDictionary,
  type WindowOptions,
  windowSizeOf,
} from '../frame/options.js';
import { RawDeframer } from '../frame/raw.js';
import { GzDeframer } from '../gz/deframer.js';
import { type GzHeader, headerOf } from '../gz/header-fields.js';
import { type Bytes, checkChoice, checkInteger, checkObject, toBytes } from '../io/arguments.js';
import { type Codec, Flush, NO_BYTES, transfer } from '../io/codec.js';
import { ZlibDeframer } from '../zlib/deframer.js';
import { AutoDeframer } from './auto-deframer.js';

/** For decoders that own their whole input. */
export type WholeDecoderOptions = InflateOptions & AllocatorOption;
/** For decoders that stop after one stream, and so never see what trails it. */
export type DecoderOptions = Omit<WholeDecoderOptions, 'trailing'>;
/** For decoders of one gzip member. */
export type GzDecoderOptions = Omit<DecoderOptions, 'dictionary'>;
/** For decoders of whole gzip files. */
export type MultiGzDecoderOptions = Omit<WholeDecoderOptions, 'dictionary'>;

/** What a decoder can be asked to read. `'auto'` detects the three usual formats, and never guesses Deflate64. */
export type DecompressFormat = Format | 'auto' | 'deflate64';
export type DecoderFormat = DecompressFormat | 'zlib-or-gzip';

export function checkDecoderFormat(format: DecompressFormat): DecompressFormat {
  return checkChoice(format, 'format', ['raw', 'zlib', 'gzip', 'auto', 'deflate64']);
}

/** Deflate64 has only one size of window. */
export function windowSizeFor(format: DecoderFormat | undefined, options: WindowOptions): number {
  if (format !== 'deflate64') return windowSizeOf(options);
  checkInteger(checkObject(options, 'options').windowBits ?? 16, "Deflate64's windowBits", 16, 16);
  return Deflate64.WindowSize;
}

/** A zlib header that declares a window above `maxWindowSize` is refused. */
export function createDeframer(format: DecoderFormat, dictionary?: Bytes, maxWindowSize?: number): Deframer {
  if (format === 'gzip') return new GzDeframer();
  const offer = new DictionaryOffer(dictionary);
  if (format === 'raw' || format === 'deflate64') return new RawDeframer(offer);
  return format === 'zlib'
    ? new ZlibDeframer(offer, maxWindowSize)
    : new AutoDeframer(offer, format === 'auto', maxWindowSize);
}

export function createDecoder(
  format: DecoderFormat,
  options: WholeDecoderOptions = {},
  extent: Extent = Extent.OneStream,
): Decoder {
  const { dictionary, allocator } = checkObject(options, 'options');
  return new Decoder(
    createDeframer(format, dictionary),
    options,
    extent,
    createStreamInflater(windowSizeFor(format, options), allocator),
  );
}

// These go by shape and not by class, since a decoder may come from another copy of this library.

/** The deframer of the format that a decoder has been given or has detected. */
export function deframerOf(decoder: Codec): Deframer {
  const { frame } = decoder as Decoder;
  return (frame as Partial<AutoDeframer>).frame ?? frame;
}

/** The current gzip member's header, once a decoder has read all of it. */
export function gzipHeaderOf(decoder: Codec): GzHeader | undefined {
  const { parser } = deframerOf(decoder) as Partial<GzDeframer>;
  return parser && headerOf(parser);
}

/** Whether a decoder has stopped at `NEED_DICTIONARY`. */
export function awaitsDictionary(decoder: Codec): boolean {
  const deframer = deframerOf(decoder);
  return (
    (decoder as Decoder).phase === Phase.Header &&
    deframer.format === 'zlib' &&
    (deframer as ZlibDeframer).namesDictionary()
  );
}

/** Before the body, offers a dictionary until the next reset; within a raw body, appends it. Returns its Adler-32. */
export function setDictionaryOf(decoder: Codec, dictionary: Bytes): number {
  const bytes = toBytes(dictionary, 'dictionary');
  const { frame, phase, inflater } = decoder as Decoder;
  if (frame.format === 'gzip') refuseGzipDictionary();
  if (phase === Phase.Header) (frame as RawDeframer | ZlibDeframer | AutoDeframer).dictionary.current = bytes.slice();
  else if (frame.format === 'raw') appendHistory(inflater, bytes);
  else throw new TypeError('a dictionary must be set before the data begins');
  // The header is in, so an empty call judges the dictionary now.
  if (awaitsDictionary(decoder)) decoder.run(transfer(NO_BYTES, NO_BYTES), Flush.None);
  return updateAdler32(Adler.Initial, bytes) >>> 0;
}
