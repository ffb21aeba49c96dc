import { ProgressMeter } from '../../stream/progress.js';
import type { Chunks } from '../../stream/stage.js';
import { checkDecoderOptions, type InflateOptions, outputLimitError, outputLimitOf } from '../../frame/options.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { FlateError } from '../../io/error.js';
import { blocksIn } from '../../seek/bgzf/format.js';
import { type BgzfReadOptions, checkEndMarker } from '../../seek/bgzf/walk.js';
import type { GzIndex } from '../../seek/indexes/gz-index.js';
import { SeamChecker } from '../../seek/seams.js';
import { CheckedSource, ReadAhead, type SeekSource } from '../../seek/source.js';
import { SpanTable } from '../../seek/span-table.js';
import { canHold, decodeLongSpan, type SpanPlan } from '../../seek/span.js';
import { decodeOnOneWorker } from './feeding.js';
import { JobQueue, type PoolOptions } from '../pool/job-queue.js';
import type { Pool } from '../pool/pool.js';

/** For `gunzipParallel`. */
export interface GunzipParallelOptions
  extends PoolOptions, BgzfReadOptions, Pick<InflateOptions, 'maxOutput' | 'trailing'> {
  /** Lets all cores work on a file that is not BGZF. */
  index?: GzIndex;
}

/** BGZF blocks are gathered into jobs of about this much data. */
const JOB_SIZE: number = 1 << 20;

/** Output, and how much of the file it has used up. */
type Steps = AsyncGenerator<[output: OwnedBytes, read: number], void, undefined>;

type SpanJobs = AsyncIterable<{ plan: SpanPlan; bytes?: Uint8Array }>;

/** A span without bytes is too long to hold, and is decoded on this thread when its turn comes. */
async function* decodeSpans(pool: Pool, source: CheckedSource, spans: SpanJobs, options: PoolOptions): Steps {
  const jobs = new JobQueue<number>(pool, options);
  const members = new SeamChecker();
  async function* collectWhile(condition: () => unknown): Steps {
    while (condition()) {
      const { output, seams, label: end } = await jobs.next();
      yield [output, end];
      if (seams) members.check(seams, end, end === source.size && !jobs.length);
    }
  }
  try {
    for await (const { plan, bytes } of spans) {
      if (bytes) jobs.submit({ type: 'span', bytes, plan }, plan.compressedEnd);
      yield* collectWhile(() => (bytes ? jobs.isFull : jobs.length));
      if (!bytes) for await (const page of decodeLongSpan(source, plan)) yield [page, plan.compressedEnd];
    }
    yield* collectWhile(() => jobs.length);
  } finally {
    jobs.close();
  }
}

async function* indexedSpans(source: CheckedSource, table: SpanTable): SpanJobs {
  const reader = new ReadAhead(source);
  for (let at = 0; at < table.count; at++) {
    const { resumption, ...rest } = table.plan(at);
    // A message would take along the whole buffer that a view lies in.
    const plan = { ...rest, resumption: resumption && { ...resumption, window: resumption.window.slice() } };
    yield {
      plan,
      bytes: canHold(plan) ? new Uint8Array(await reader.readSpan(plan)) : undefined,
    };
  }
}

/** Runs of blocks, as far as the file is BGZF. */
async function* bgzfSpans(source: CheckedSource): SpanJobs {
  const reader = new ReadAhead(source);
  for (let position = 0; ;) {
    const bytes = await reader.read(position, JOB_SIZE / 2);
    let [length, size] = [0, 0];
    for (const [blockLength, blockSize] of blocksIn(bytes)) {
      length += blockLength;
      if ((size += blockSize) >= JOB_SIZE) break;
    }
    if (!length) return;
    const plan = { start: 0, end: size, compressedStart: position, compressedEnd: position + length };
    yield { plan, bytes: new Uint8Array(bytes.subarray(0, length)) };
    position += length;
  }
}

async function* decodeUnindexed(pool: Pool, source: CheckedSource, options: GunzipParallelOptions): Steps {
  let done = 0;
  try {
    for await (const step of decodeSpans(pool, source, bgzfSpans(source), options)) {
      yield step;
      done = step[1];
    }
    if (done && done === source.size) return await checkEndMarker(source, options);
  } catch (error) {
    // Decoding on from here, as one stream, delivers all that lies before the damage and then names it.
    if (!(error instanceof FlateError) || error.code === 'BAD_SOURCE' || done === source.size) throw error;
  }
  yield* decodeOnOneWorker(pool, source, done, { trailing: options.trailing }, options.signal);
}

/** BGZF says more in its blocks than its index does. And without checksums, only spans that go to workers are checked. */
function isWorthUsing(table: SpanTable): boolean {
  return !table.isBgzf && (table.isVerified || table.points.decoded.every((_, at) => canHold(table.plan(at))));
}

export async function* runGunzipParallel(pool: Pool, given: SeekSource, options: GunzipParallelOptions = {}): Chunks {
  checkDecoderOptions(options, 'gzip');
  const limit = outputLimitOf(options, Infinity);
  const source = await CheckedSource.open(given, options.signal);
  const meter = new ProgressMeter(options, source.size);
  const table = options.index === undefined ? undefined : await SpanTable.fit(source, options.index, options);
  const steps =
    table && isWorthUsing(table)
      ? decodeSpans(pool, source, indexedSpans(source, table), options)
      : decodeUnindexed(pool, source, options);
  let written = 0;
  for await (const [output, read] of steps) {
    const allowed = output.subarray(0, limit - written);
    written += allowed.length;
    if (allowed.length) yield allowed;
    if (allowed.length < output.length) throw outputLimitError(limit, undefined, read);
    meter.report(read, written);
  }
}
