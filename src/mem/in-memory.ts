import { adler32 } from '../checksum/sums.js';
import { createStreamInflater, inflaterMemory } from '../deflate/decode/stream-inflater.js';
import { settingsFor, type Strategy } from '../deflate/encode/levels.js';
import { deflaterMemory } from '../deflate/encode/own-resources.js';
import type { Decoder } from '../frame/decoder.js';
import { type Encoder, geometryFor, settingsOf } from '../frame/encoder.js';
import { copyDictionary, type Format } from '../frame/options.js';
import type { GzHeader } from '../gz/header-fields.js';
import { type Bytes, checkChoice, checkObject, toBytes } from '../io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from '../io/codec.js';
import {
  checkDecoderFormat,
  createDecoder,
  createDeframer,
  type DecoderOptions,
  type DecompressFormat,
  gzipHeaderOf,
  setDictionaryOf,
  windowSizeFor,
} from './decoders.js';
import { createEncoder, type EncoderOptions, type GzEncoderOptions } from './encoders.js';

/**
 * - `'partial'` and `'sync'` make all input so far decodable; `'sync'` also ends on a byte boundary, with
 *   `00 00 ff ff`.
 * - `'full'` is `'sync'`, and later data refers to nothing before it.
 * - `'finish'` says that this is the last of the input.
 */
export type FlushMode = 'none' | 'partial' | 'sync' | 'full' | 'finish';

/** What one call of `compress` or `decompress` did. */
export interface Progress {
  /** `'buf-error'` means that nothing could move: call again with more input or more room. */
  status: 'ok' | 'buf-error' | 'stream-end';
  read: number;
  written: number;
}

/** For `Compress`. */
export type CompressOptions = EncoderOptions & GzEncoderOptions & { format: Format };
/** For `Decompress`. */
export type DecompressOptions = DecoderOptions & { format: DecompressFormat };

const FLUSHES: Readonly<Record<FlushMode, Flush>> = {
  none: Flush.None,
  partial: Flush.Partial,
  sync: Flush.Sync,
  full: Flush.Full,
  finish: Flush.Finish,
};

const FLUSH_MODES: readonly FlushMode[] = ['none', 'partial', 'sync', 'full', 'finish'];

export function flushNamed(name: FlushMode): Flush {
  return FLUSHES[checkChoice(name, 'flush', FLUSH_MODES)];
}

function progress({ read, written }: Transfer, stop: Stop): Progress {
  return { status: stop === Stop.End ? 'stream-end' : read || written ? 'ok' : 'buf-error', read, written };
}

/**
 * An encoder between buffers that the caller supplies.
 *
 * @example
 * const { written } = new Compress({ format: 'zlib' }).compress(input, output, 'finish');
 */
export class Compress {
  /** @internal */
  readonly ownedCodec: Encoder;

  constructor(options: CompressOptions) {
    this.ownedCodec = createEncoder(checkObject(options, 'options').format, options);
  }

  /** How many bytes an encoder with these options asks its `allocator` for. */
  static memoryNeeded(options: Partial<CompressOptions> = {}): number {
    return deflaterMemory(geometryFor(checkObject(options, 'options')), settingsOf(options));
  }

  get totalIn(): number {
    return this.ownedCodec.totalIn;
  }

  get totalOut(): number {
    return this.ownedCodec.totalOut;
  }

  /**
   * If `output` fills, call again with the unread input and the same `flush`. A flush is complete when room is left.
   */
  compress(input: Bytes, output: Bytes, flush: FlushMode = 'none'): Progress {
    const io = transfer(toBytes(input, 'input'), toBytes(output, 'output'));
    return progress(io, this.ownedCodec.run(io, flushNamed(flush)));
  }

  /** Starts a new stream with the same options and the current level. */
  reset(): void {
    this.ownedCodec.reset();
  }

  /** Before the first `compress` or, for raw streams, after a flush. Returns the dictionary's Adler-32. */
  setDictionary(dictionary: Bytes): number {
    this.ownedCodec.setDictionary(toBytes(dictionary, 'dictionary'));
    return adler32(dictionary);
  }

  /** Applies to input not yet given. As in flate2, the strategy returns to the default unless it is given too. */
  setLevel(level: number, strategy: Strategy = 'default'): void {
    this.ownedCodec.configure(settingsFor(level, strategy));
  }
}

/**
 * A decoder between buffers that the caller supplies. It stops after one stream or gzip member.
 *
 * @example
 * const { status, read, written } = new Decompress({ format: 'auto' }).decompress(input, output);
 */
export class Decompress {
  /** @internal */
  readonly ownedCodec: Decoder;

  private readonly options: DecoderOptions;

  constructor(options: DecompressOptions) {
    this.ownedCodec = createDecoder(checkDecoderFormat(checkObject(options, 'options').format), options);
    this.options = {
      ...options,
      dictionary: options.format === 'gzip' ? undefined : copyDictionary(options.dictionary),
    };
  }

  /** How many bytes a decoder with these options asks its `allocator` for. */
  static memoryNeeded(options: Partial<DecompressOptions> = {}): number {
    return inflaterMemory(windowSizeFor(options?.format, options));
  }

  get totalIn(): number {
    return this.ownedCodec.totalIn;
  }

  get totalOut(): number {
    return this.ownedCodec.totalOut;
  }

  /** The gzip header; `undefined` until it is complete. */
  get header(): GzHeader | undefined {
    return gzipHeaderOf(this.ownedCodec);
  }

  /**
   * A call that has decoded bytes returns them and leaves any error for the next.
   * With `'finish'`, a call that finds the input used up and the stream incomplete throws `TRUNCATED`.
   */
  decompress(input: Bytes, output: Bytes, flush: FlushMode = 'none'): Progress {
    const io = transfer(toBytes(input, 'input'), toBytes(output, 'output'));
    const isInputEnded = flushNamed(flush) === Flush.Finish && !io.input.length;
    try {
      return progress(io, this.ownedCodec.run(io, isInputEnded ? Flush.Finish : Flush.None));
    } catch (error) {
      if (io.written) return progress(io, Stop.NeedInput);
      throw error;
    }
  }

  /** Starts a new stream with the same options, in another `format` if one is given. It also clears an error. */
  reset(format?: DecompressFormat): void {
    const { ownedCodec: decoder, options } = this;
    if (format !== undefined) {
      const windowSize = windowSizeFor(checkDecoderFormat(format), options);
      if (windowSize !== decoder.inflater.windowSize) {
        if (options.allocator)
          throw new RangeError('Deflate64 has memory of another size: with an allocator, make a new Decompress');
        decoder.release();
        decoder.inflater = createStreamInflater(windowSize, undefined);
      }
      decoder.frame = createDeframer(format, options.dictionary);
    }
    decoder.reset();
  }

  /** After `NEED_DICTIONARY`, carry on from `totalIn`. Returns the dictionary's Adler-32. */
  setDictionary(dictionary: Bytes): number {
    return setDictionaryOf(this.ownedCodec, dictionary);
  }
}
