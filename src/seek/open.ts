import type { DecoderConfig } from '../frame/decoder.js';
import { isStrict } from '../frame/gap.js';
import { Flush, NO_BYTES, transfer } from '../io/codec.js';
import { BUFFER_SIZE, hasCode } from '../io/traits.js';
import { StreamDecoder } from '../mem/stream-decoder.js';
import { Bgzf, blockLengthOf } from './bgzf/format.js';
import { checkEndMarker } from './bgzf/walk.js';
import type { SeekConfig } from './config.js';
import { indexSource } from './indexes/build.js';
import { badIndex, type Points } from './indexes/fields.js';
import type { GzIndex } from './indexes/gz-index.js';
import { hasWindows } from './indexes/gztool.js';
import type { CheckedSource } from './source.js';
import { fitIndex, SpanTable } from './span-table.js';
import { checkSpan } from './span.js';

/** Reads what follows the members that end at `start`. Returns `undefined` if another member does. */
async function readGap(
  source: CheckedSource,
  start: number,
  config: DecoderConfig,
): Promise<{ hasIgnored: boolean } | undefined> {
  const decoder = new StreamDecoder(config);
  decoder.skip(start, 0);
  decoder.resumeAfterMember();
  try {
    for (let at = start; at < source.size && !decoder.ignored; at += BUFFER_SIZE) {
      decoder.run(transfer(await source.read(at, BUFFER_SIZE), NO_BYTES), Flush.None);
      if (decoder.streamEnd !== start) return undefined;
    }
    decoder.run(transfer(NO_BYTES, NO_BYTES), Flush.Finish);
  } catch (error) {
    if (decoder.streamEnd === start) throw error;
    return undefined;
  } finally {
    decoder.release();
  }
  return { hasIgnored: decoder.ignored > 0 };
}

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
