import { ignore } from '../async/event-loop.js';
import type { Chunks, Stage } from '../async/stage.js';
import { combineCrc32 } from '../checksum/crc32-combine.js';
import type { Settings } from '../deflate/encode/levels.js';
import { Limit } from '../deflate/format.js';
import { geometryFor, settingsOf } from '../frame/encoder.js';
import {
  checkDecoderOptions,
  checkEncoderOptions,
  type DeflateOptions,
  refuseGzipDictionary,
} from '../frame/options.js';
import { GzFramer, type GzipOptions } from '../gz/framer.js';
import { type Bytes, checkIntact, checkInteger, checkObject, textToBytes, toBytes } from '../io/arguments.js';
import { Flush } from '../io/codec.js';
import { concatenate } from '../io/memory.js';
import type { GunzipOptions } from '../one-shot/decode.js';
import { type Client, type Pool, runInline } from './pool.js';
import type { DeflateJob, GunzipJob, JobResult } from './protocol.js';

export interface PoolOptions {
  /** The most workers to use at once. The default, and the most that there can be, is one per core. */
  threads?: number;
  signal?: AbortSignal;
}

export type ParallelGzipOptions = GzipOptions & PoolOptions;
export type GunzipAsyncOptions = GunzipOptions & PoolOptions;

/**
 * The output depends on this and on nothing about the threads. Each piece costs a block header and a marker, and
 * hashing its history again; smaller pieces would make highly compressible data more than 0.5% larger.
 */
const PIECE_LENGTH: number = 1 << 19;

/** Decoding less than this is over before a worker would have the data. */
const MIN_BACKGROUND_GUNZIP: number = 1 << 16;

function clientOf(pool: Pool, options: PoolOptions): Client {
  const { threads = pool.host.cores(), signal } = checkObject(options, 'options');
  signal?.throwIfAborted();
  return { threads: Math.min(checkInteger(threads, 'threads', 1), pool.host.cores()) };
}

/** Compresses pieces side by side, each primed with the 32 KiB before it, and joins them into one gzip member. */
export class ParallelGzip implements Stage {
  private readonly client: Client;
  private readonly frame: GzFramer;
  private readonly settings: Settings;
  private readonly options: DeflateOptions;
  private readonly signal: AbortSignal | undefined;
  /** Pieces under way, oldest first. */
  private readonly pending: { length: number; result: Promise<JobResult> }[] = [];
  /** The history, then the piece being gathered. */
  private readonly buffer: Uint8Array = new Uint8Array(Limit.MaxDistance + PIECE_LENGTH);
  private historyLength: number = 0;
  private filled: number = 0;
  private totalIn: number = 0;
  private isHeaderOut: boolean = false;

  /** With `isInline`, the work stays on this thread. */
  constructor(
    private readonly pool: Pool,
    options: ParallelGzipOptions = {},
    private readonly isInline: boolean = false,
  ) {
    this.client = clientOf(pool, options);
    checkEncoderOptions(options, 'gzip');
    const { level, strategy, windowBits, memLevel, header, signal } = options;
    if ((options as DeflateOptions).dictionary !== undefined) refuseGzipDictionary();
    this.options = { level, strategy, windowBits, memLevel };
    // Checks the options here, not in a worker.
    geometryFor(this.options);
    this.settings = settingsOf(this.options);
    this.frame = new GzFramer(header);
    this.signal = signal;
    signal?.addEventListener('abort', this.cancel);
  }

  async *process(input: Uint8Array, flush: Flush): Chunks {
    const { length } = input;
    if (!this.isHeaderOut) yield Uint8Array.from(this.frame.header(this.settings));
    this.isHeaderOut = true;
    for (let at = 0; at < length;) {
      // A full piece waits for more input: only then is it known not to be the last.
      if (this.filled === this.historyLength + PIECE_LENGTH) {
        this.submit(false);
        // Each worker holds two; the third keeps the others busy behind a slow piece.
        if (this.pending.length > 3 * this.client.threads) yield await this.collect();
      }
      const taken = checkIntact(input, length).subarray(at, at + this.historyLength + PIECE_LENGTH - this.filled);
      this.buffer.set(taken, this.filled);
      this.filled += taken.length;
      at += taken.length;
    }
    if (flush !== Flush.Finish) return;
    this.submit(true);
    while (this.pending.length) yield await this.collect();
    this.cancel();
    yield Uint8Array.from(this.frame.trailer(this.totalIn));
  }

  readonly cancel = (): void => {
    this.signal?.removeEventListener('abort', this.cancel);
    this.pool.cancel(this.client, this.signal?.reason);
  };

  private submit(isLast: boolean): void {
    this.signal?.throwIfAborted();
    const { buffer, filled, historyLength, options } = this;
    const job: DeflateJob = {
      type: 'deflate',
      bytes: new Uint8Array(buffer.subarray(0, filled)),
      historyLength,
      isLast,
      options,
    };
    const isOnlyPiece = isLast && !historyLength;
    const previous = this.pending.at(-1)?.result ?? Promise.resolve();
    const result = this.isInline || isOnlyPiece ? previous.then(() => runInline(job)) : this.pool.run(this.client, job);
    result.catch(ignore);
    this.pending.push({ length: filled - historyLength, result });
    if (isLast) return;
    buffer.copyWithin(0, filled - Limit.MaxDistance, filled);
    this.filled = this.historyLength = Limit.MaxDistance;
  }

  private async collect(): Promise<Uint8Array<ArrayBuffer>> {
    const [{ length, result }] = this.pending.splice(0, 1);
    const { output, crc } = await result;
    this.signal?.throwIfAborted();
    this.frame.checksum = combineCrc32(this.frame.checksum, crc, length);
    this.totalIn += length;
    return output;
  }
}

export async function runGzipParallel(
  pool: Pool,
  data: Bytes | string,
  options?: ParallelGzipOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const input = textToBytes(data, 'input');
  const stage = new ParallelGzip(pool, options);
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of stage.process(input, Flush.Finish)) chunks.push(chunk);
  } finally {
    stage.cancel();
  }
  return concatenate(chunks);
}

export async function runGunzipAsync(
  pool: Pool,
  data: Bytes,
  options: GunzipAsyncOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const client = clientOf(pool, options);
  checkDecoderOptions(options, 'gzip');
  const { signal, maxOutput, maxOutputLength, verify, trailing, windowBits } = options;
  // A copy of exactly these bytes: a message would take along the whole buffer that they lie in.
  const job: GunzipJob = {
    type: 'gunzip',
    bytes: new Uint8Array(toBytes(data, 'input')),
    options: { maxOutput, maxOutputLength, verify, trailing, windowBits },
  };
  const cancel = (): void => pool.cancel(client, signal?.reason);
  signal?.addEventListener('abort', cancel);
  try {
    const { output } = await (job.bytes.length < MIN_BACKGROUND_GUNZIP ? runInline(job) : pool.run(client, job));
    signal?.throwIfAborted();
    return output;
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}
