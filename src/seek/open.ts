import { isStrict } from '../frame/gap.js';
import { hasCode } from '../io/traits.js';
import { Bgzf, blockLengthOf } from './bgzf/format.js';
import { checkEndMarker } from './bgzf/walk.js';
import type { SeekConfig } from './config.js';
import { readGap } from './ending.js';
import { indexSource } from './indexes/build.js';
import { badIndex, type Points } from './indexes/fields.js';
import type { GzIndex } from './indexes/gz-index.js';
import { hasWindows } from './indexes/gztool.js';
import type { CheckedSource } from './source.js';
import { fitIndex, SpanTable } from './span-table.js';
import { checkSpan } from './span.js';

async function tableOf(source: CheckedSource, points: Points, config: SeekConfig): Promise<SpanTable> {
  return hasWindows(points) ? SpanTable.ofGztool(source, points) : await SpanTable.ofBgzf(source, points, config);
}

/** The spans of a file, from its index if it has one, else from its BGZF headers, else by decoding all of it. */
export async function findSpans(
  source: CheckedSource,
  index: GzIndex | undefined,
  config: SeekConfig,
): Promise<{ table: SpanTable; hasIgnored: boolean }> {
  const points = index === undefined ? { decoded: [0], compressed: [0] } : await fitIndex(source, index);
  const table = await tableOf(source, points, config);
  const gap = table.dataEnd ? await readGap(source, table.dataEnd, config.decoder) : undefined;
  if (!gap && !index) {
    const built = await indexSource(source, config);
    const { content } = built.index;
    return { table: await tableOf(source, content, config), hasIgnored: built.hasIgnored };
  }
  const isCutInBlock = !gap && blockLengthOf(await source.read(table.dataEnd, Bgzf.MaxBlockLength)) !== 0;
  if (table.isBgzf && config.requireEnd && (gap || isCutInBlock))
    await checkEndMarker(source, gap ? table.dataEnd : source.size);
  if (!gap && (table.isBgzf ? !isCutInBlock || config.requireEnd : config.decoder.trailing !== 'lenient')) {
    throw badIndex('the file has members that the index leaves out', table.dataEnd);
  }
  // Only the last span can show what comes right after the last member.
  if (!table.isBgzf && isStrict(config.decoder.trailing)) {
    await checkSpan(source, table.plan(table.count - 1), config.decoder.trailing).catch((error: unknown) => {
      // Damage within that span is for the reads of it to report.
      if (!['BAD_DATA', 'BAD_CHECKSUM'].some((code) => hasCode(error, code))) throw error;
    });
  }
  return { table, hasIgnored: gap?.hasIgnored ?? false };
}
