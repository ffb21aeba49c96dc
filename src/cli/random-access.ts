import { readFileSync } from 'node:fs';
import { GzipMagic } from '../frame/signature.js';
import type { RandomSource } from '../io/traits.js';
import { Bgzf, blockLengthOf } from '../seek/bgzf/format.js';
import { seekConfig } from '../seek/config.js';
import { openChecked } from '../seek/file.js';
import { indexSource } from '../seek/indexes/build.js';
import { GzIndex } from '../seek/indexes/gz-index.js';
import { CheckedSource } from '../seek/source.js';
import { fitIndex } from '../seek/span-table.js';
import type { ProgressOption } from '../stream/progress.js';
import type { Chunks } from '../stream/stage.js';
import { runGunzipParallel } from '../thread/codecs/gunzip-parallel.js';
import { POOL } from '../thread/node/host.js';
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

/** As with `-d`, other data after the gzip data costs only a warning. */
export async function indexOf(input: Input, reporter: Reporter): Promise<GzIndex> {
  const config = seekConfig({ onProgress: ({ read, total }) => reporter.progress(input.name, read, total) }, 'lenient');
  const { index, hasIgnored } = await indexSource(await CheckedSource.open(sourceOf(input), undefined), config);
  reporter.endProgress();
  if (hasIgnored) reporter.warnOfTrailingData(input.name);
  return index;
}

export async function* readRange(input: Input, [start, end]: [number, number], reporter: Reporter): Chunks {
  const source = await CheckedSource.open(sourceOf(input), undefined);
  const { file, hasIgnored } = await openChecked(source, storedIndex(input.name), seekConfig({}, 'lenient'));
  if (!file.verified) reporter.note(`${input.name}: its index has no checksums, so the output is not verified`);
  yield* file.chunks(start, end);
  if (hasIgnored) reporter.warnOfTrailingData(input.name);
}

/** The stored index, unless it is damaged or stale: `-d` does not need one, so that costs only time. */
async function fittingIndex(name: string, source: RandomSource): Promise<GzIndex | undefined> {
  try {
    const index = storedIndex(name);
    if (index) await fitIndex(await CheckedSource.open(source, undefined), index);
    return index;
  } catch {
    return undefined;
  }
}

/** The data as all cores decode it, or `undefined` if they would not help. */
export async function decodeOnAllCores(
  { name, source }: Input,
  { threads }: Command,
  onProgress: ProgressOption['onProgress'],
): Promise<Chunks | undefined> {
  if (!source || (threads === undefined ? source.size < MIN_PARALLEL_INPUT || POOL.host.cores() < 2 : threads < 2))
    return undefined;
  const isBgzf = blockLengthOf(await source.readAt(0, Bgzf.MaxBlockLength));
  const index = isBgzf ? undefined : await fittingIndex(name, source);
  return isBgzf || index
    ? runGunzipParallel(POOL, source, { index, threads, onProgress, requireEnd: false })
    : undefined;
}
