import type { RandomSource } from '../io/traits.js';
import { Bgzf, blockLengthOf } from '../seek/bgzf/format.js';
import type { GzIndex } from '../seek/indexes/gz-index.js';
import type { ProgressOption } from '../stream/progress.js';
import type { Chunks } from '../stream/stage.js';
import type { Command } from './arguments.js';
import type { Input } from './input.js';
import { storedIndexPath } from './names.js';

/** Below this, starting workers takes longer than they save. */
const MIN_PARALLEL_INPUT: number = 16 << 20;

const MIN_GUESSED_INPUT: number = 64 << 20;

async function usableIndex(name: string, source: RandomSource): Promise<GzIndex | undefined> {
  try {
    if (storedIndexPath(name) === undefined) return undefined;
    const { fittingIndex } = await import('./random-access.js');
    return await fittingIndex(name, source);
  } catch {
    // `-d` needs no index, so one that is damaged or stale costs only time.
    return undefined;
  }
}

/** The data as all cores decode it, or `undefined` if they would not help. */
export async function decodeOnAllCores(
  { name, source }: Input,
  { threads }: Command,
  onProgress: ProgressOption['onProgress'],
): Promise<Chunks | undefined> {
  if (!source || (threads === undefined ? source.size < MIN_PARALLEL_INPUT : threads < 2)) return undefined;
  const isBgzf = blockLengthOf(await source.readAt(0, Bgzf.MaxBlockLength));
  const index = isBgzf ? undefined : await usableIndex(name, source);
  // Workers that must guess win back their start only on a longer file.
  if (!isBgzf && !index && threads === undefined && source.size < MIN_GUESSED_INPUT) return undefined;
  // Loaded only now, so that other jobs start sooner.
  const [{ runGunzipParallel }, { POOL }] = await Promise.all([
    import('../thread/codecs/gunzip/gunzip-parallel.js'),
    import('../thread/node/host.js'),
  ]);
  if (POOL.host.cores() < 2) return undefined;
  return runGunzipParallel(POOL, source, { index, threads, onProgress, requireEnd: false });
}
