import { readFileSync } from 'node:fs';
import { openGzip } from '../seek/file.js';
import { POOL } from '../thread/node/host.js';
import type { ProgressOption } from '../stream/progress.js';
import type { Chunks } from '../stream/stage.js';
import { GzipMagic } from '../frame/signature.js';
import { Bgzf, blockLengthOf } from '../seek/bgzf/format.js';
import { GzIndex } from '../seek/indexes/gz-index.js';
import type { GztoolIndex } from '../seek/indexes/gztool.js';
import type { RandomSource } from '../seek/source.js';
import { runGunzipParallel } from '../thread/codecs/gunzip-parallel.js';
import type { Command } from './arguments.js';
import type { Input } from './input.js';
import { exists } from './output.js';
import { raw } from './raw-names.js';
import type { Reporter } from './reporter.js';

/** Below this, starting workers takes longer than they save. */
const MIN_PARALLEL_INPUT: number = 16 << 20;

/** bgzip adds to the file's name, and gztool changes its suffix. */
export function indexPath(name: string, format: GzIndex['format']): string {
  return format === 'gztool' && name.endsWith('.gz') ? `${name}i` : `${name}.gzi`;
}

export function sourceOf({ source }: Input): RandomSource {
  if (!source) throw new Error('is not a regular file, and so has no index');
  return source;
}

export async function isGzip(input: Input): Promise<boolean> {
  const [first, second] = await sourceOf(input).readAt(0, 2);
  return first === GzipMagic.First && second === GzipMagic.Second;
}

function storedIndex(name: string): GzIndex | undefined {
  const path = [indexPath(name, 'bgzip'), indexPath(name, 'gztool')].find(exists);
  return path === undefined ? undefined : GzIndex.from(readFileSync(raw(path)));
}

export async function* readRange(input: Input, [start, end]: [number, number], reporter: Reporter): Chunks {
  const file = await openGzip(sourceOf(input), { index: storedIndex(input.name) });
  if (!file.verified) reporter.note(`${input.name}: its index has no checksums, so the output is not verified`);
  yield* file.chunks(start, end);
}

/**
 * As much of the data as all cores can decode and vouch for. Returns whether that was all: if not, the ordinary decoder
 * carries on, and is the one to say what is wrong. So a stale index costs only time.
 */
export async function* decodeOnAllCores(
  { name, source }: Input,
  { threads }: Command,
  onProgress: ProgressOption['onProgress'],
): AsyncGenerator<Uint8Array, boolean, undefined> {
  if (!source || (threads === undefined ? source.size < MIN_PARALLEL_INPUT || POOL.host.cores() < 2 : threads < 2))
    return false;
  try {
    const isBgzf = blockLengthOf(await source.readAt(0, Bgzf.MaxBlockLength));
    const index = isBgzf ? undefined : storedIndex(name);
    // Spans without checksums prove nothing, and trailing data needs its warning.
    const { checks } = (index?.content ?? {}) as Partial<GztoolIndex>;
    if (!isBgzf && checks?.dataEnd !== source.size) return false;
    yield* runGunzipParallel(POOL, source, { index, threads, onProgress, requireEnd: false });
    return true;
  } catch {
    return false;
  }
}
