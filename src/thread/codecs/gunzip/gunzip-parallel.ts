import type { DecoderConfig } from '../../../frame/decoder.js';
import type { InflateOptions } from '../../../frame/options.js';
import { decoderConfig } from '../../../mem/decoder-config.js';
import { blocksIn } from '../../../seek/bgzf/format.js';
import { checkEndMarker } from '../../../seek/bgzf/walk.js';
import { type BgzfReadOptions, seekConfig } from '../../../seek/config.js';
import type { GzIndex } from '../../../seek/indexes/gz-index.js';
import { hasWindows } from '../../../seek/indexes/gztool.js';
import { CheckedSource, ReadAhead, type SeekSource } from '../../../seek/source.js';
import { fitIndex, SpanTable } from '../../../seek/span-table.js';
import { canHold } from '../../../seek/span.js';
import { throwIfAborted } from '../../../stream/event-loop.js';
import { ProgressMeter } from '../../../stream/progress.js';
import type { Chunks } from '../../../stream/stage.js';
import { JobQueue, type PoolOptions } from '../../pool/job-queue.js';
import type { Pool } from '../../pool/pool.js';
import type { PartJob } from '../../worker/part.js';
import { Leader, startBitOf } from './leader.js';

/** For `gunzipParallel`. */
export interface GunzipParallelOptions
  extends PoolOptions, BgzfReadOptions, Pick<InflateOptions, 'maxOutput' | 'trailing'> {
  /** Lets all cores work on a file that is not BGZF. */
  index?: GzIndex;
}

/** BGZF blocks are gathered into jobs of about this much data. */
const JOB_SIZE: number = 1 << 20;

interface PlannedPart {
  job: PartJob;
  offset: number;
}

/** A span that is too long to hold is left to the leader. */
async function* indexedParts(
  source: CheckedSource,
  table: SpanTable,
  config: DecoderConfig,
): AsyncGenerator<PlannedPart, void> {
  const reader = new ReadAhead(source);
  for (let at = 0; at < table.count; at++) {
    const plan = table.plan(at);
    if (!canHold(plan) || !plan.resumption) continue;
    const next = at + 1 < table.count ? table.plan(at + 1) : undefined;
    const job: PartJob = {
      type: 'part',
      // Copies, because a message would take along the whole buffer that a view lies in.
      bytes: new Uint8Array(await reader.readSpan(plan)),
      resumption: { ...plan.resumption, window: plan.resumption.window.slice() },
      config,
      stopBit: next ? startBitOf(next, next.compressedStart - plan.compressedStart) : Infinity,
      size: plan.end - plan.start,
      sum: plan.sum,
    };
    yield { job, offset: plan.compressedStart };
  }
}

/** Runs of blocks, as far as the file is BGZF. */
async function* bgzfParts(source: CheckedSource, config: DecoderConfig): AsyncGenerator<PlannedPart, void> {
  const reader = new ReadAhead(source);
  for (let offset = 0; ;) {
    const ahead = await reader.read(offset, JOB_SIZE / 2);
    let [length, size] = [0, 0];
    for (const [blockLength, blockSize] of blocksIn(ahead)) {
      length += blockLength;
      if ((size += blockSize) >= JOB_SIZE) break;
    }
    if (!length) return;
    const bytes = new Uint8Array(ahead.subarray(0, length));
    yield {
      job: { type: 'part', bytes, resumption: undefined, config, stopBit: Infinity, size, sum: undefined },
      offset,
    };
    offset += length;
  }
}

/** Has the pool decode `parts` ahead of the leader, and yields the data up to the end of the last. */
async function* decodeParts(leader: Leader, jobs: JobQueue<PlannedPart>, parts: AsyncIterable<PlannedPart>): Chunks {
  async function* collect(): Chunks {
    const planned = jobs.nextLabel;
    yield* leader.decodeUpTo(startBitOf(planned.job, planned.offset));
    const { output, end } = await jobs.next();
    if (leader.trySkip(end && { ...planned, output, end }) && output.length) yield output;
  }
  for await (const part of parts) {
    jobs.submit(part.job, part);
    if (jobs.isFull) yield* collect();
  }
  while (jobs.length) yield* collect();
}

export async function* runGunzipParallel(pool: Pool, given: SeekSource, options: GunzipParallelOptions = {}): Chunks {
  const config = decoderConfig('gzip', options);
  const { requireEnd } = seekConfig({ requireEnd: options.requireEnd });
  const jobs = new JobQueue<PlannedPart>(pool, options);
  const source = await CheckedSource.open(given, options.signal);
  const meter = new ProgressMeter(options, source.size);
  // BGZF says more in its blocks than its index does, so that is only checked.
  const points = options.index === undefined ? undefined : await fitIndex(source, options.index);
  const table = points && hasWindows(points) ? SpanTable.ofGztool(source, points) : undefined;
  const leader = new Leader(source, config);
  let bgzfEnd = 0;

  async function* parts(): AsyncGenerator<PlannedPart, void> {
    if (table) return yield* indexedParts(source, table, config);
    for await (const part of bgzfParts(source, config)) {
      bgzfEnd = part.offset + part.job.bytes.length;
      yield part;
    }
  }

  try {
    for (const chunks of [decodeParts(leader, jobs, parts()), leader.decodeRest()]) {
      for await (const chunk of chunks) {
        yield chunk;
        throwIfAborted(options.signal);
        meter.report(leader.decoder.totalIn, leader.decoder.totalOut);
      }
    }
    meter.report(source.size, leader.decoder.totalOut);
    if (requireEnd && leader.decoder.streamEnd === bgzfEnd) await checkEndMarker(source, bgzfEnd);
  } finally {
    jobs.close();
    leader.decoder.release();
  }
}
