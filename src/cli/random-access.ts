import { readFileSync } from 'node:fs';
import { GzipMagic } from '../frame/signature.js';
import type { RandomSource } from '../io/traits.js';
import { seekConfig } from '../seek/config.js';
import { openChecked } from '../seek/file.js';
import { indexSource } from '../seek/indexes/build.js';
import { GzIndex } from '../seek/indexes/gz-index.js';
import { CheckedSource } from '../seek/source.js';
import { fitIndex } from '../seek/span-table.js';
import type { Chunks } from '../stream/stage.js';
import type { Input } from './input.js';
import { storedIndexPath } from './names.js';
import { raw } from './raw-names.js';
import type { Reporter } from './reporter.js';
import type { Sink } from './sink.js';

export function sourceOf({ source }: Input): RandomSource {
  if (!source) throw new Error('is not a regular file, and so has no index');
  return source;
}

export async function isGzip(input: Input): Promise<boolean> {
  const [first, second] = await sourceOf(input).readAt(0, 2);
  return first === GzipMagic.First && second === GzipMagic.Second;
}

function storedIndex(name: string): GzIndex | undefined {
  const path = storedIndexPath(name);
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

/** `sink` is where the chunks go. A warning waits for it. */
export async function* readRange(input: Input, [start, end]: [number, number], reporter: Reporter, sink: Sink): Chunks {
  const source = await CheckedSource.open(sourceOf(input), undefined);
  const { file, hasIgnored } = await openChecked(source, storedIndex(input.name), seekConfig({}, 'lenient'));
  if (!file.verified) reporter.note(`${input.name}: its index has no checksums, so the output is not verified`);
  yield* file.chunks(start, end);
  await sink.flush?.();
  if (hasIgnored) reporter.warnOfTrailingData(input.name);
}

/** The stored index, if there is one. Throws if it is damaged or stale. */
export async function fittingIndex(name: string, source: RandomSource): Promise<GzIndex | undefined> {
  const index = storedIndex(name);
  if (index) await fitIndex(await CheckedSource.open(source, undefined), index);
  return index;
}
