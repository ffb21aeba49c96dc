import { State } from '../deflate/decode/block-decoder.js';
import type { Inflater } from '../deflate/decode/inflater.js';
import { checkUninterrupted, type Codec, Flush, Stop, type Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import { type Lifetime, succeed } from '../io/lifetime.js';
import { GzipMagic, wrongFormatHint } from './signature.js';
import {
  checkDecoderOptions,
  type Format,
  type InflateOptions,
  outputLimitError,
  outputLimitOf,
  type Trailing,
} from './options.js';

/** Reads what a format puts around the DEFLATE data. Its methods throw a `FlateError`; the decoder adds the offset. */
export interface Deframer {
  readonly format: Format;
  /** Whether the format was assumed only because the input is no other. */
  readonly isGuess?: boolean;
  /** In bytes: a multiple of four. */
  readonly trailerLength: number;
  /** Prepares for a new stream, or for a further gzip member whose magic bytes the decoder has read. */
  reset(afterMagic: boolean): void;
  /**
   * Takes header bytes from `io`, and returns whether it is complete and `inflater` has any dictionary that it needs.
   */
  readHeader(io: Transfer, verify: boolean, inflater: Inflater): boolean;
  /** Accounts for decoded bytes. */
  account(bytes: Uint8Array): void;
  /** Judges the four trailer bytes that end at `end`, read as little-endian. */
  checkTrailerWord(word: number, end: number): void;
}

export const enum Extent {
  /** Stop exactly after one stream or member. */
  OneStream,
  /** Own the whole input: decode every gzip member, then judge what trails. */
  WholeInput,
}

export const enum Phase {
  Header,
  Body,
  Trailer,
  /** After a gzip member and any padding, where another member may start. */
  Between,
  /** After the first byte of what may be another member. */
  HalfMagic,
  Trailing,
  End,
}

const enum Padding {
  None,
  Seen,
  BetweenMembers,
}

/** Zeros from tape blocks and archives, or a line break that a server added. */
export function isPadding(byte: number): boolean {
  return !byte || byte === 10 || byte === 13;
}

/** The one decoder: header, body, trailer and what follows, for whichever format `frame` reads. */
export class Decoder implements Codec {
  totalIn: number = 0;
  totalOut: number = 0;
  ignored: number = 0;
  phase: Phase = Phase.Header;
  error: FlateError | undefined = undefined;
  lifetime: Lifetime = { isOver: false };
  verify: boolean;
  keepsMemory: boolean = false;
  /** Bytes of the trailer read so far. */
  trailerRead: number = 0;

  private trailerWord: number = 0;
  /** The input's first two bytes, to tell a user who picked the wrong format. */
  private signature: number = 0;
  private padding: Padding = Padding.None;
  private isRunning: boolean = false;
  private readonly trailing: Trailing;

  constructor(
    public frame: Deframer,
    options: InflateOptions,
    readonly extent: Extent,
    public inflater: Inflater,
    readonly maxOutput: number = outputLimitOf(options, Infinity),
  ) {
    [this.verify, this.trailing] = checkDecoderOptions(options, frame.format);
    this.startMember(false);
  }

  reset(): void {
    this.totalIn = this.totalOut = this.ignored = this.signature = 0;
    this.padding = Padding.None;
    this.error = undefined;
    this.isRunning = false;
    this.lifetime = succeed(this.lifetime);
    this.startMember(false);
  }

  release(): void {
    this.inflater.release();
  }

  run(io: Transfer, flush: Flush): Stop {
    if (this.error) throw this.error;
    checkUninterrupted(this.isRunning);
    if (this.phase === Phase.Body) this.inflater.makeRoom(0);
    this.isRunning = true;
    const { read, written } = io;
    const limit = written + this.maxOutput - this.totalOut;
    let stop: Stop;
    try {
      try {
        stop = this.advance(io, Math.min(io.output.length, limit));
        if (stop === Stop.NeedOutput && io.written === limit) throw outputLimitError(this.maxOutput);
        if (stop === Stop.NeedInput && flush === Flush.Finish) stop = this.endInput();
      } finally {
        for (let at = read, offset = this.totalIn; at < io.read && offset < 2; offset++) {
          this.signature |= io.input[at++] << (8 - 8 * offset);
        }
        this.totalIn += io.read - read;
        this.totalOut += io.written - written;
      }
    } catch (error) {
      throw error instanceof FlateError ? this.record(error) : error;
    }
    this.isRunning = false;
    return stop;
  }

  /** Whether the input must not end here. */
  isWithinStream(): boolean {
    return this.phase < Phase.Between || (this.phase === Phase.HalfMagic && this.trailing !== 'ignore');
  }

  private startMember(afterMagic: boolean): void {
    this.phase = Phase.Header;
    this.trailerRead = 0;
    this.frame.reset(afterMagic);
    this.inflater.reset();
  }

  private advance(io: Transfer, outputEnd: number): Stop {
    const { frame, inflater } = this;
    for (;;) {
      switch (this.phase) {
        case Phase.Header:
          if (!frame.readHeader(io, this.verify, inflater)) return Stop.NeedInput;
          // zlib counts the end of a header as a block boundary.
          if (frame.trailerLength) inflater.state = State.Boundary;
          this.phase = Phase.Body;
          break;

        case Phase.Body: {
          const start = io.written;
          const stop = inflater.run(io, outputEnd);
          if (this.verify && io.written > start) frame.account(io.output.subarray(start, io.written));
          if (inflater.fault) {
            const hint =
              inflater.suggestsDeflate64 && frame.format === 'raw' ? ': it may be Deflate64: use inflate64' : '';
            throw new FlateError('BAD_DATA', inflater.fault + hint);
          }
          if (stop === Stop.End) {
            this.phase = Phase.Trailer;
            if (!this.keepsMemory) this.release();
          } else if (stop !== Stop.NeedOutput || io.written === outputEnd) return stop;
          break;
        }

        case Phase.Trailer:
          while (this.trailerRead < frame.trailerLength) {
            if (io.read === io.input.length) return Stop.NeedInput;
            this.trailerWord = (this.trailerWord >>> 8) | (io.input[io.read++] << 24);
            if (++this.trailerRead % 4 === 0 && this.verify) frame.checkTrailerWord(this.trailerWord, this.trailerRead);
          }
          if (this.extent === Extent.OneStream) this.phase = Phase.End;
          else this.phase = frame.format === 'gzip' ? Phase.Between : Phase.Trailing;
          break;

        case Phase.End:
          return Stop.End;

        default:
          if (io.read === io.input.length) return Stop.NeedInput;
          this.readPastEnd(io);
      }
    }
  }

  /** Takes at least one byte that follows a stream, or moves to the phase that will. */
  private readPastEnd(io: Transfer): void {
    const byte = io.input[io.read];
    if (this.phase === Phase.Between && byte === GzipMagic.First) {
      io.read++;
      this.phase = Phase.HalfMagic;
    } else if (this.phase === Phase.HalfMagic && byte === GzipMagic.Second) {
      io.read++;
      if (this.padding) this.padding = Padding.BetweenMembers;
      this.startMember(true);
    } else if (this.trailing === 'ignore') {
      this.ignored += io.input.length - io.read + (this.phase === Phase.HalfMagic ? 1 : 0);
      io.read = io.input.length;
      this.phase = Phase.Trailing;
    } else if (this.phase !== Phase.HalfMagic && this.trailing === 'padding' && isPadding(byte)) {
      io.read++;
      this.padding ||= Padding.Seen;
    } else {
      // 'ignore' stops at padding, so after members beyond that it would drop good data.
      const advice = this.padding === Padding.BetweenMembers ? 'all before it is whole' : "trailing: 'ignore' drops it";
      throw new FlateError('TRAILING_DATA', `data after the end of the stream: ${advice}`);
    }
  }

  private endInput(): Stop {
    if (this.isWithinStream()) throw new FlateError('TRUNCATED', 'unexpected end of input');
    this.phase = Phase.End;
    return Stop.End;
  }

  /** Completes an error with where it arose, and makes it stick unless a dictionary can cure it. */
  private record({ code, message, dictionaryId }: FlateError): FlateError {
    const offset = this.totalIn - (code === 'TRAILING_DATA' && this.phase === Phase.HalfMagic ? 1 : 0);
    const { format, isGuess = false } = this.frame;
    const isInDoubt = offset > 0 && code !== 'OUTPUT_LIMIT' && (isGuess || this.phase < Phase.Trailer);
    const hint = isInDoubt
      ? wrongFormatHint(this.signature, format, isGuess || (code === 'BAD_HEADER' && offset < 3))
      : '';
    const error = new FlateError(code, message + hint, offset);
    if (dictionaryId === undefined) this.error = error;
    else error.dictionaryId = dictionaryId;
    this.isRunning = false;
    return error;
  }
}
