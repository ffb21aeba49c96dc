import type { Inflater } from '../deflate/decode/inflater.js';
import type { FrameReader } from '../frame/decoder.js';
import type { DictionaryOffer } from '../frame/dictionary.js';
import type { Format } from '../frame/options.js';
import { RawReader } from '../frame/raw.js';
import { GzipMagic, Signature } from '../frame/signature.js';
import { GzReader } from '../gz/reader.js';
import type { Transfer } from '../io/codec.js';
import { ZlibHeader } from '../zlib/header.js';
import { ZlibReader } from '../zlib/reader.js';

/**
 * Detects the format from the first byte alone. As raw DEFLATE, gzip's would be an invalid block type, and zlib's a
 * stored block with a padding bit set, which no encoder writes.
 */
export class AutoReader implements FrameReader {
  private readonly gzip: GzReader = new GzReader();
  private readonly zlib: ZlibReader;
  private readonly raw: RawReader;
  private detected: FrameReader | undefined = undefined;

  /** With `acceptsRaw` false, whatever is not gzip must be zlib. */
  constructor(
    readonly dictionary: DictionaryOffer,
    private readonly acceptsRaw: boolean,
    maxWindowSize: number | undefined,
  ) {
    this.zlib = new ZlibReader(dictionary, maxWindowSize);
    this.raw = new RawReader(dictionary);
  }

  get format(): Format {
    return this.frame.format;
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

  get frame(): FrameReader {
    return this.detected ?? this.raw;
  }

  private detect(firstByte: number): FrameReader {
    if (firstByte === GzipMagic.First) return this.gzip;
    return this.acceptsRaw && (firstByte & ZlibHeader.MethodMask) !== Signature.DeflateMethod ? this.raw : this.zlib;
  }
}
