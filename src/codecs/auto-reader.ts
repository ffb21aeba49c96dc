import type { FrameReader } from '../frame/decoder.js';
import type { Format } from '../frame/options.js';
import { RAW_READER } from '../frame/raw.js';
import { DEFLATE_METHOD, GzipMagic } from '../frame/signature.js';
import { GzReader } from '../gz/reader.js';
import type { Transfer } from '../io/codec.js';
import { ZlibHeader } from '../zlib/header.js';
import { ZlibReader } from '../zlib/reader.js';

/**
 * Detects the format from the first byte alone. As raw DEFLATE, gzip's would be an invalid block type, and zlib's a
 * stored block with a padding bit set, which no encoder writes.
 */
export class AutoReader implements FrameReader {
  readonly gzip: GzReader = new GzReader();
  private detected: FrameReader | undefined = undefined;

  /** With `acceptsRaw` false, whatever is not gzip must be zlib. */
  constructor(
    private readonly acceptsRaw: boolean = true,
    readonly zlib: ZlibReader = new ZlibReader(),
  ) {}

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

  readHeader(io: Transfer, verify: boolean): boolean {
    if (io.read === io.input.length) return false;
    this.detected ??= this.detect(io.input[io.read]);
    return this.detected.readHeader(io, verify);
  }

  chooseDictionary(offered: Uint8Array | undefined): Uint8Array | undefined {
    return this.frame.chooseDictionary(offered);
  }

  update(bytes: Uint8Array): void {
    this.frame.update(bytes);
  }

  checkTrailerWord(word: number, end: number): void {
    this.frame.checkTrailerWord(word, end);
  }

  private get frame(): FrameReader {
    return this.detected ?? RAW_READER;
  }

  private detect(firstByte: number): FrameReader {
    if (firstByte === GzipMagic.First) return this.gzip;
    return this.acceptsRaw && (firstByte & ZlibHeader.MethodMask) !== DEFLATE_METHOD ? RAW_READER : this.zlib;
  }
}
