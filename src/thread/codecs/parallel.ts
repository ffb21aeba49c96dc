import { combineAdler32 } from '../../checksum/adler32.js';
import { combineCrc32 } from '../../checksum/crc32-combine.js';
import { Cutter } from '../../deflate/encode/cutter.js';
import { Limit } from '../../deflate/format.js';
import type { EncoderConfig } from '../../frame/encoder.js';
import type { DeflateOptions, Format } from '../../frame/options.js';
import { RawFramer } from '../../frame/raw.js';
import type { GzipOptions } from '../../gz/framer.js';
import { checkBoolean, checkIntact, type OwnedBytes } from '../../io/arguments.js';
import { Flush } from '../../io/codec.js';
import { createFramer } from '../../mem/stream-encoder.js';
import { Bgzf, END_MARKER } from '../../seek/bgzf/format.js';
import { blockConfigOf } from '../../seek/bgzf/write.js';
import { ignore } from '../../stream/event-loop.js';
import { type Piece, Pieces } from '../../stream/pieces.js';
import type { CountingStage } from '../../stream/progress.js';
import type { Chunks } from '../../stream/stage.js';
import { JobQueue, type PoolOptions } from '../pool/job-queue.js';
import type { Pool } from '../pool/pool.js';
import type { Job } from '../protocol.js';

/** For `gzipParallel` and `ParallelGzipStream`. */
export type ParallelGzipOptions = GzipOptions &
  PoolOptions & {
    /** Writes BGZF, with the bytes of `bgzip`. */
    bgzf?: boolean;
  };

/** For `compressAsync`. The default format is gzip. */
export type CompressAsyncOptions = ParallelGzipOptions & DeflateOptions & { format?: Format };

/**
 * The output depends on this and on nothing about the threads. Each piece costs a block header and a marker, and
 * hashing its history again; smaller pieces would make highly compressible data more than 0.5% larger.
 */
const PIECE_LENGTH: number = 1 << 19;

/** How a stream is cut into jobs, and what goes around their results. */
interface Plan {
  readonly pieces: Pieces;
  readonly header: readonly number[];
  jobFor(piece: Piece, isLast: boolean): Job;
  account(checksum: number, length: number): void;
  trailer(totalIn: number): readonly number[];
}

/** Each piece is primed with the 32 KiB before it, and all are joined into one stream or gzip member. */
function planOneStream(config: EncoderConfig): Plan {
  const { format, dictionary } = config;
  const frame = createFramer(config);
  if (dictionary) frame.noteDictionary(dictionary);
  return {
    pieces: new Pieces(PIECE_LENGTH, Limit.MaxDistance, dictionary, config.rsyncable ? new Cutter() : undefined),
    header: frame.header(config.settings, config.geometry.windowSize),
    jobFor: (piece, isLast) => ({ type: 'deflate', ...piece, isLast, config: { ...config, dictionary: undefined } }),
    account(checksum, length): void {
      if (!(frame instanceof RawFramer))
        frame.checksum = (format === 'gzip' ? combineCrc32 : combineAdler32)(frame.checksum, checksum, length);
    },
    trailer: (totalIn) => frame.trailer(totalIn),
  };
}

function planBgzf(config: EncoderConfig): Plan {
  return {
    pieces: new Pieces(PIECE_LENGTH - (PIECE_LENGTH % Bgzf.DataLength)),
    header: [],
    jobFor: ({ bytes }) => ({ type: 'bgzip', bytes, config }),
    account: ignore,
    trailer: () => END_MARKER,
  };
}

/** Compresses pieces side by side. */
export class ParallelEncoder implements CountingStage {
  totalIn: number = 0;
  /** Labelled with the length of their input. */
  private readonly jobs: JobQueue<number>;
  private readonly plan: Plan;
  private isHeaderOut: boolean = false;
  private isOnlyPiece: boolean = true;

  /** `options` are those that gave `config`. With `isInline`, the work stays on this thread. */
  constructor(
    pool: Pool,
    config: EncoderConfig,
    options: CompressAsyncOptions = {},
    private readonly isInline: boolean = false,
  ) {
    this.jobs = new JobQueue(pool, options);
    this.plan = checkBoolean(options.bgzf ?? false, 'bgzf')
      ? planBgzf(blockConfigOf(config, options))
      : planOneStream(config);
  }

  async *process(input: Uint8Array, flush: Flush): Chunks {
    const { plan, jobs } = this;
    const { length } = input;
    if (!this.isHeaderOut && plan.header.length) yield Uint8Array.from(plan.header);
    this.isHeaderOut = true;
    for (const piece of plan.pieces.add(checkIntact(input, length))) {
      this.submit(piece, false);
      if (jobs.isFull) yield await this.collect();
    }
    if (flush !== Flush.Finish) return;
    this.submit(plan.pieces.take(), true);
    while (jobs.length) yield await this.collect();
    jobs.close();
    const trailer = plan.trailer(this.totalIn);
    if (trailer.length) yield Uint8Array.from(trailer);
  }

  cancel(): void {
    this.jobs.close();
  }

  private submit(piece: Piece, isLast: boolean): void {
    this.isOnlyPiece &&= isLast;
    this.jobs.submit(
      this.plan.jobFor(piece, isLast),
      piece.bytes.length - piece.historyLength,
      this.isInline || this.isOnlyPiece,
    );
  }

  private async collect(): Promise<OwnedBytes> {
    const { output, checksum = 0, label: length } = await this.jobs.next();
    this.plan.account(checksum, length);
    this.totalIn += length;
    return output;
  }
}
