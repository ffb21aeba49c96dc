import type { Inflater } from '../deflate/decode/inflater.js';
import type { Deframer } from '../frame/decoder.js';
import { DictionaryOffer } from '../frame/dictionary.js';
import type { DecoderFormat, Format } from '../frame/options.js';
import { RawDeframer } from '../frame/raw.js';
import { GzipMagic, Signature } from '../frame/signature.js';
import { GzDeframer } from '../gz/deframer.js';
import type { Transfer } from '../io/codec.js';
import { ZlibDeframer } from '../zlib/deframer.js';
import { ZlibHeader } from '../zlib/header.js';

/**
 * Detects the format from the first byte alone. Read as raw DEFLATE, gzip's first byte would be an invalid block type.
 * zlib's would be a stored block with a padding bit set, which no encoder writes.
 */
export function detectFormat(firstByte: number): Format {
  if (firstByte === GzipMagic.First) return 'gzip';
  return (firstByte & ZlibHeader.MethodMask) === Signature.DeflateMethod ? 'zlib' : 'raw';
}

export class AutoDeframer implements Deframer {
  private readonly gzip: GzDeframer = new GzDeframer();
  private readonly zlib: ZlibDeframer;
  private readonly raw: RawDeframer;
  private detected: GzDeframer | ZlibDeframer | RawDeframer | undefined = undefined;

  /** With `acceptsRaw` false, whatever is not gzip must be zlib. */
  constructor(
    readonly dictionary: DictionaryOffer,
    private readonly acceptsRaw: boolean,
    maxWindowSize: number | undefined,
  ) {
    this.zlib = new ZlibDeframer(dictionary, maxWindowSize);
    this.raw = new RawDeframer(dictionary);
  }

  get format(): Format {
    return this.frame.format;
  }

  get isGuess(): boolean {
    return this.detected === this.raw;
  }

  get trailerLength(): number {
    return this.frame.trailerLength;
  }

  reset(afterMagic: boolean): void {
    this.gzip.reset(afterMagic);
    this.zlib.reset();
    if (!afterMagic) this.detected = undefined;
  }

  readHeader(io: Transfer, verify: boolean, inflater: Inflater): boolean {
    if (io.read < io.input.length) this.detected ??= this.detect(io.input[io.read]);
    return this.detected?.readHeader(io, verify, inflater) ?? false;
  }

  account(bytes: Uint8Array): void {
    this.frame.account(bytes);
  }

  checkTrailerWord(word: number, end: number): void {
    this.frame.checkTrailerWord(word, end);
  }

  get frame(): GzDeframer | ZlibDeframer | RawDeframer {
    return this.detected ?? this.raw;
  }

  private detect(firstByte: number): GzDeframer | ZlibDeframer | RawDeframer {
    const format = detectFormat(firstByte);
    return format === 'raw' && !this.acceptsRaw ? this.zlib : this[format];
  }
}

export type AnyDeframer = GzDeframer | ZlibDeframer | RawDeframer | AutoDeframer;

/** A zlib header that declares a window above `maxWindowSize` is refused. */
export function createDeframer(
  { format, dictionary }: { format: DecoderFormat; dictionary?: Uint8Array },
  maxWindowSize?: number,
): AnyDeframer {
  if (format === 'gzip') return new GzDeframer();
  const offer = new DictionaryOffer(dictionary);
  if (format === 'raw' || format === 'deflate64') return new RawDeframer(offer);
  return format === 'zlib'
    ? new ZlibDeframer(offer, maxWindowSize)
    : new AutoDeframer(offer, format === 'auto', maxWindowSize);
}
