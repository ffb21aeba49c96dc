import { combineShifted, crc32Shift } from '../../checksum/crc32-combine.js';
import { updateCrc32 } from '../../checksum/crc32.js';
import { Limit } from '../../deflate/format.js';
import type { DecoderConfig } from '../../frame/decoder.js';
import { GzDeframer } from '../../gz/deframer.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { concatenate } from '../../io/memory.js';
import { BUFFER_SIZE } from '../../io/traits.js';
import { StreamDecoder } from '../../mem/stream-decoder.js';
import { isTurnOver, nextTurn } from '../../stream/event-loop.js';
import { ProgressMeter } from '../../stream/progress.js';
import { Bgzf, blocksIn } from '../bgzf/format.js';
import { checkEndMarker } from '../bgzf/walk.js';
import { type IndexOptions, type SeekConfig, seekConfig } from '../config.js';
import { CheckedSource, type SeekSource } from '../source.js';
import { tailOf } from '../span-table.js';
import { addPoint, type Points } from './fields.js';
import { GzIndex } from './gz-index.js';
import { writeGzi } from './gzi.js';
import { type GztoolIndex, writeGztool } from './gztool.js';
import { WindowPacker } from './window.js';

/** Input that holds a window's worth of output in any usual stream. */
const LOOKAHEAD: number = 2 * Limit.MaxDistance;

/** Keeps the CRC-32 of the current span beside that of the current member, reading the data only once. */
class SummingDeframer extends GzDeframer {
  spanSum: number = 0;

  override account(bytes: Uint8Array): void {
    const [sum, shift] = [updateCrc32(0, bytes), crc32Shift(bytes.length)];
    this.checksum = combineShifted(this.checksum, sum, shift) | 0;
    this.spanSum = combineShifted(this.spanSum, sum, shift);
    this.decodedSize = (this.decodedSize + bytes.length) | 0;
  }
}

/** Decodes a file, and notes a point at the first block after each stretch of `spacing`. */
class PointFinder {
  readonly index: Omit<GztoolIndex, 'checks'> = { decoded: [], compressed: [], resumptions: [], size: 0 };
  readonly decoder: StreamDecoder;
  private readonly sums: number[] = [];
  private readonly frame: SummingDeframer = new SummingDeframer();
  private readonly packer: WindowPacker = new WindowPacker();
  private readonly scratch: Uint8Array = new Uint8Array(BUFFER_SIZE);
  private nextPoint: number = 0;

  constructor(
    private readonly spacing: number,
    config: DecoderConfig,
  ) {
    this.decoder = new StreamDecoder(config, undefined, this.frame);
  }

  /** `following` is the next piece, which the window of a point near the end of `input` needs a look at. */
  async feed(input: Uint8Array, following: Uint8Array, flush: Flush): Promise<void> {
    const { decoder } = this;
    const io = transfer(input, this.scratch);
    for (let stop; stop !== Stop.NeedInput && stop !== Stop.End;) {
      if (isTurnOver()) await nextTurn();
      const untilPoint = this.nextPoint - decoder.totalOut;
      decoder.pauseAtBlockFrom(untilPoint > 0 ? Infinity : 0);
      io.output = untilPoint > 0 ? this.scratch.subarray(0, untilPoint) : this.scratch;
      io.written = 0;
      stop = decoder.run(io, flush);
      if (stop !== Stop.Paused) continue;
      const ahead = input.subarray(io.read);
      this.addPoint(ahead.length < LOOKAHEAD ? concatenate([ahead, following.subarray(0, LOOKAHEAD)]) : ahead);
      decoder.leaveBoundary();
    }
  }

  /** Returns the sums. */
  finish(): number[] {
    this.index.size = this.decoder.totalOut;
    return [...this.sums.slice(1), this.frame.spanSum];
  }

  private addPoint(ahead: Uint8Array): void {
    const { blockProgress, totalIn, totalOut } = this.decoder;
    this.index.decoded.push(totalOut);
    this.index.compressed.push(totalIn);
    this.index.resumptions.push({ bits: blockProgress.bitCount, window: this.packer.pack(this.decoder, ahead) });
    this.sums.push(this.frame.spanSum);
    this.frame.spanSum = 0;
    this.nextPoint = totalOut + this.spacing;
  }
}

/** The blocks of a file that may be BGZF, from its pieces. */
class BlockFinder {
  readonly points: Points = { decoded: [], compressed: [] };
  /** Where the blocks so far end. */
  end: number = 0;
  private size: number = 0;
  private rest: Uint8Array = NO_BYTES;

  add(piece: Uint8Array): void {
    if (this.rest.length > Bgzf.MaxBlockLength) return;
    const bytes = this.rest.length ? concatenate([this.rest, piece]) : piece;
    const start = this.end;
    for (const [length, size] of blocksIn(bytes)) {
      // As bgzip does, this lists the first block and those with data.
      if (size || !this.end) addPoint(this.points, this.size, this.end);
      this.end += length;
      this.size += size;
    }
    this.rest = bytes.subarray(this.end - start);
  }
}

/** Also returns whether any bytes after the data were ignored. */
export async function indexSource(
  source: CheckedSource,
  config: SeekConfig,
): Promise<{ index: GzIndex; hasIgnored: boolean }> {
  const finder = new PointFinder(config.spacing, config.decoder);
  const blocks = new BlockFinder();
  const meter = new ProgressMeter(config, source.size);
  const { decoder } = finder;
  try {
    let held: Uint8Array = NO_BYTES;
    for await (const piece of source.pieces(0)) {
      await finder.feed(held, piece, Flush.None);
      held = piece;
      blocks.add(piece);
      meter.report(decoder.totalIn, decoder.totalOut);
    }
    await finder.feed(held, NO_BYTES, Flush.Finish);
    meter.report(decoder.totalIn, decoder.totalOut);
    source.throwIfAborted();
  } finally {
    decoder.release();
  }
  const hasIgnored = decoder.ignored > 0;
  if (blocks.end === decoder.streamEnd) {
    if (config.requireEnd) await checkEndMarker(source, blocks.end);
    return { index: GzIndex.adopt(writeGzi(blocks.points)), hasIgnored };
  }
  const sums = finder.finish();
  const dataEnd = decoder.totalIn - decoder.ignored;
  const checks = { fileSize: source.size, dataEnd, tail: await tailOf(source, dataEnd), sums };
  return { index: GzIndex.adopt(writeGztool(finder.index, checks)), hasIgnored };
}

/**
 * Reads a gzip file once, checks all of it, and returns its index.
 *
 * @example
 * const index = await buildIndex(fileSource('big.gz'), { onProgress: ({ read, total }) => show(read / total) });
 */
export async function buildIndex(source: SeekSource, options: IndexOptions = {}): Promise<GzIndex> {
  const config = seekConfig(options);
  return (await indexSource(await CheckedSource.open(source, options.signal), config)).index;
}
