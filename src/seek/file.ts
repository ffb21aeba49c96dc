import type { TrailingRule } from '../frame/gap.js';
import { checkLimit } from '../frame/limit.js';
import { checkInteger, type OwnedBytes, wrongType } from '../io/arguments.js';
import { FlateError } from '../io/error.js';
import { concatenate } from '../io/memory.js';
import type { Chunks } from '../stream/stage.js';
import { walkBlocks } from './bgzf/walk.js';
import { SpanCache } from './cache.js';
import { type IndexOptions, seekConfig, type SeekConfig } from './config.js';
import type { GzIndex } from './indexes/gz-index.js';
import { findSpans } from './open.js';
import { CheckedSource, READ_LENGTH, ReadAhead, type SeekSource } from './source.js';
import { lastAtMost, type SpanTable } from './span-table.js';
import { canHold, decodeLongSpan, decodeSpan, type Span } from './span.js';

/** For `openGzip`. Its `signal` also ends every later read. */
export interface OpenOptions extends IndexOptions {
  /** Without one, opening reads through the whole file. */
  index?: GzIndex;
}

/** A virtual offset is a block's position above this many bits of offset in its data. */
const VIRTUAL_SHIFT: bigint = 16n;

/** A gzip file that can be read anywhere. There is nothing to close. */
export class GzFile {
  /** The length of the data. */
  readonly size: number;
  /** Whether reads are checked against a CRC-32. Only an index from gztool has none. */
  readonly verified: boolean;
  private readonly cache: SpanCache = new SpanCache();
  /** @internal */
  private readonly source: CheckedSource;
  /** @internal */
  private readonly table: SpanTable;
  /** @internal */
  private readonly trailing: TrailingRule;

  /** @internal */
  constructor(source: CheckedSource, table: SpanTable, trailing: TrailingRule) {
    this.trailing = trailing;
    this.source = source;
    this.table = table;
    this.size = table.size;
    this.verified = table.isVerified;
  }

  /** Resolves to `length` bytes of the data, or fewer at its end. Calls may overlap. */
  async read(position: number, length: number): Promise<OwnedBytes> {
    const end = checkInteger(position, 'position', 0) + checkInteger(length, 'length', 0);
    // The size comes from the index, so memory is taken only for data that has really been decoded.
    const chunks: OwnedBytes[] = [];
    for await (const chunk of this.range(position, end)) chunks.push(chunk);
    return chunks.length === 1 ? chunks[0] : concatenate(chunks);
  }

  /** The data from `start` up to `end`, in chunks that the caller owns. */
  chunks(start: number = 0, end: number = Infinity): Chunks {
    checkInteger(start, 'start', 0);
    return this.range(start, end === Infinity ? end : checkInteger(end, 'end', start));
  }

  /** For BGZF: the data between two virtual offsets, as BAM and tabix indexes hold them. */
  async readVirtual(start: bigint, end: bigint): Promise<OwnedBytes> {
    if (!this.table.isBgzf) throw new TypeError("virtual offsets need a BGZF file, with bgzip's index or none");
    const [from, to] = [await this.resolveVirtual(start, 'start'), await this.resolveVirtual(end, 'end')];
    if (end < start) throw new RangeError('end must not be before start');
    return await this.read(from, to - from);
  }

  /** The stretches that can be decoded apart, in order. */
  spans(): Span[] {
    return Array.from({ length: this.table.count }, (_, at) => {
      const { start, end, compressedStart, compressedEnd } = this.table.plan(at);
      return { start, end, compressedStart, compressedEnd };
    });
  }

  private async *range(start: number, wantedEnd: number): Chunks {
    const { source, table, trailing } = this;
    source.throwIfAborted();
    const end = Math.min(wantedEnd, this.size);
    if (start >= end) return;
    const [first, last] = [start, end - 1].map((offset) => lastAtMost(table.points.decoded, offset));
    const reader = new ReadAhead(source, READ_LENGTH, table.plan(last).compressedEnd);
    for (let at = first; at <= last; at++) {
      const plan = table.plan(at);
      const load = async (): Promise<Uint8Array> => await decodeSpan(plan, await reader.readSpan(plan), trailing);
      const pages = canHold(plan)
        ? [await this.cache.get(at, plan.end - plan.start, load)]
        : decodeLongSpan(source, plan, trailing);
      let position = plan.start;
      for await (const page of pages) {
        source.throwIfAborted();
        const part = page.subarray(Math.max(start - position, 0), end - position);
        if (part.length) yield new Uint8Array(part);
        if ((position += page.length) >= end) return;
      }
    }
  }

  private async resolveVirtual(offset: bigint, name: string): Promise<number> {
    if (typeof offset !== 'bigint') throw wrongType(name, 'a bigint', offset);
    if (offset < 0) throw new RangeError(`${name} must not be negative`);
    const [position, within] = [Number(offset >> VIRTUAL_SHIFT), Number(BigInt.asUintN(Number(VIRTUAL_SHIFT), offset))];
    const plan = this.table.plan(lastAtMost(this.table.points.compressed, position));
    let [reached, start] = [plan.compressedStart, plan.start];
    // An index leaves out empty blocks.
    if (reached < position && position <= plan.compressedEnd) {
      for await (const block of walkBlocks(this.source, reached, position)) {
        start += block.size;
        reached += block.length;
      }
    }
    if (reached === position && start + within <= plan.end) return start + within;
    throw new FlateError(
      'BAD_INDEX',
      `the virtual offset ${offset} is in no block: the index that gave it is of another file`,
      position,
    );
  }
}

/**
 * Opens a gzip file for reads at any position.
 *
 * @example
 * const file = await openGzip(new URL('https://example.com/big.gz'), { index: GzIndex.from(stored) });
 * const end = await file.read(file.size - 4096, 4096);
 */
export async function openGzip(source: SeekSource, options: OpenOptions = {}): Promise<GzFile> {
  // An index that reaches past padding, or stops before other data, was built so on purpose.
  const config = seekConfig(
    options,
    options?.index && (options.index.format === 'gztool' || options.requireEnd === false) ? 'lenient' : 'padding',
  );
  return (await openChecked(await CheckedSource.open(source, options.signal), options.index, config)).file;
}

/** Also returns whether any bytes after the data were ignored, as far as opening shows that. */
export async function openChecked(
  source: CheckedSource,
  index: GzIndex | undefined,
  config: SeekConfig,
): Promise<{ file: GzFile; hasIgnored: boolean }> {
  const { table, hasIgnored } = await findSpans(source, index, config);
  checkLimit(config.decoder.limit, table.size, table.dataEnd);
  return { file: new GzFile(source, table, config.decoder.trailing), hasIgnored };
}
