import { Buffer } from 'buffer';
import { createDeframer } from '../../mem/decoders.js';
import { createEncoder } from '../../mem/encoders.js';
import { createStreamInflater } from '../../deflate/decode/stream-inflater.js';
import { STRATEGIES } from '../../deflate/encode/levels.js';
import { Limit } from '../../deflate/format.js';
import { Decoder, Extent } from '../../frame/decoder.js';
import { UNIX } from '../../gz/header.js';
import { type Codec, type Flush, Stop, type Transfer, ZLIB_FLUSHES } from '../../io/codec.js';
import type { Lifetime } from '../../io/lifetime.js';
import { runGrowing } from '../../mem/one-shot/pages.js';
import { levelOf } from '../zstream/deflate.js';
import { asZlibError, tooLarge } from './errors.js';
import type { CheckedOptions, Mode } from './options.js';

/** Takes what follows a stream as node:zlib does: anything but a zero after a gzip member must be another member. */
class LenientDecoder implements Codec {
  totalIn: number = 0;
  totalOut: number = 0;
  ignored: number = 0;
  private hasSeenGzip: boolean = false;

  constructor(private readonly decoder: Decoder) {}

  get lifetime(): Lifetime {
    return this.decoder.lifetime;
  }

  run(io: Transfer, flush: Flush): Stop {
    const { read, written } = io;
    try {
      for (;;) {
        const stop = this.decoder.run(io, flush);
        if (stop !== Stop.End) return stop;
        // There may be more input than this call was shown.
        if (io.read === io.input.length) return Stop.NeedInput;
        this.hasSeenGzip ||= this.decoder.frame.format === 'gzip';
        if (this.ignored || !io.input[io.read] || !this.hasSeenGzip) break;
        this.decoder.reset();
      }
      this.ignored += io.input.length - io.read;
      io.read = io.input.length;
      return Stop.End;
    } finally {
      this.totalIn += io.read - read;
      this.totalOut += io.written - written;
    }
  }

  reset(): void {
    this.decoder.reset();
    this.hasSeenGzip = false;
    this.totalIn = this.totalOut = this.ignored = 0;
  }

  release(): void {
    this.decoder.release();
  }
}

export function codecFor(mode: Mode, { level, strategy, windowBits, memLevel, dictionary }: CheckedOptions): Codec {
  if (mode.encodes) {
    // zlib has no window of 256 bytes.
    const options = {
      level: levelOf(level),
      strategy: STRATEGIES[strategy],
      windowBits: Math.max(windowBits, 9),
      memLevel,
    };
    return createEncoder(mode.format, { ...options, dictionary, header: { os: UNIX } });
  }
  // zlib often lets a match reach beyond a small window, so only the header is held to it.
  const frame = createDeframer(mode.format, dictionary, 1 << windowBits);
  return new LenientDecoder(
    new Decoder(frame, {}, Extent.OneStream, createStreamInflater(Limit.MaxDistance, undefined)),
  );
}

export function runSync(codec: Codec, input: Uint8Array, flush: number, limit: number): Buffer {
  try {
    const output = runGrowing(codec, input, ZLIB_FLUSHES[flush], codec.totalOut + limit);
    if (output.length > limit) throw tooLarge(limit);
    return Buffer.from(output.buffer);
  } catch (error) {
    throw asZlibError(error);
  }
}
