import { isTurnOver, nextTurn, throwIfAborted } from '../../stream/event-loop.js';
import { ProgressMeter, type ProgressOption } from '../../stream/progress.js';
import { combineShifted, crc32Shift } from '../../checksum/crc32-combine.js';
import { updateCrc32 } from '../../checksum/crc32.js';
import { Pause, State } from '../../deflate/decode/block-decoder.js';
import { createStreamInflater } from '../../deflate/decode/stream-inflater.js';
import { Limit } from '../../deflate/format.js';
import { Decoder, Extent } from '../../frame/decoder.js';
import type { InflateOptions } from '../../frame/options.js';
import { GzDeframer } from '../../gz/deframer.js';
import { checkInteger, checkObject } from '../../io/arguments.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { concatenate } from '../../io/memory.js';
import { BUFFER_SIZE } from '../../io/traits.js';
import { Bgzf, blocksIn } from '../bgzf/format.js';
import { type BgzfReadOptions, checkEndMarker } from '../bgzf/walk.js';
import { CheckedSource, type SeekSource } from '../source.js';
import { tailOf } from '../span-table.js';
import { addPoint, type Points } from './fields.js';
import { GzIndex } from './gz-index.js';
import { writeGzi } from './gzi.js';
import { type GztoolIndex, writeGztool } from './gztool.js';
import { WindowPacker } from './window.js';

/** For `buildIndex`. */
export interface IndexOptions extends ProgressOption, BgzfReadOptions, Pick<InflateOptions, 'trailing' | 'maxOutput'> {
  /** The least data between two points. Default 1 MiB. BGZF has a point at every block. */
  spacing?: number;
  signal?: AbortSignal;
}

const DEFAULT_SPACING: number = 1 << 20;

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
  readonly decoder: Decoder;
  private readonly sums: number[] = [];
  private readonly frame: SummingDeframer = new SummingDeframer();
  private readonly packer: WindowPacker = new WindowPacker();
  private readonly scratch: Uint8Array = new Uint8Array(BUFFER_SIZE);
  private nextPoint: number = 0;

  constructor(
    private readonly spacing: number,
    { trailing, maxOutput }: IndexOptions,
  ) {
    this.decoder = new Decoder(
      this.frame,
      { trailing, maxOutput },
      Extent.WholeInput,
      createStreamInflater(Limit.MaxDistance, undefined),
    );
  }

  /** `following` is the next piece, which the window of a point near the end of `input` needs a look at. */
  async feed(input: Uint8Array, following: Uint8Array, flush: Flush): Promise<void> {
    const { decoder } = this;
    const io = transfer(input, this.scratch);
    for (let stop; stop !== Stop.NeedInput && stop !== Stop.End;) {
      if (isTurnOver()) await nextTurn();
      const untilPoint = this.nextPoint - decoder.totalOut;
      decoder.inflater.pause = untilPoint > 0 ? Pause.Never : Pause.AtBoundaries;
      io.output = untilPoint > 0 ? this.scratch.subarray(0, untilPoint) : this.scratch;
      io.written = 0;
      stop = decoder.run(io, flush);
      if (stop !== Stop.Paused) continue;
      const ahead = input.subarray(io.read);
      if (!decoder.inflater.isLastBlock)
        this.addPoint(ahead.length < LOOKAHEAD ? concatenate([ahead, following.subarray(0, LOOKAHEAD)]) : ahead);
      decoder.inflater.state = State.BlockHeader;
    }
  }

  /** Returns the sums. */
  finish(): number[] {
    this.index.size = this.decoder.totalOut;
    return [...this.sums.slice(1), this.frame.spanSum];
  }

  private addPoint(ahead: Uint8Array): void {
    const { inflater, totalIn, totalOut } = this.decoder;
    this.index.decoded.push(totalOut);
    this.index.compressed.push(totalIn);
    this.index.resumptions.push({ bits: inflater.bitCount, window: this.packer.pack(inflater, ahead) });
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

export async function indexSource(source: CheckedSource, options: IndexOptions): Promise<GzIndex> {
  const { spacing = DEFAULT_SPACING } = options;
  const finder = new PointFinder(checkInteger(spacing, 'spacing', 1), options);
  const blocks = new BlockFinder();
  const meter = new ProgressMeter(options, source.size);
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
    throwIfAborted(options.signal);
  } finally {
    decoder.release();
  }
  if (blocks.end === source.size) {
    await checkEndMarker(source, options);
    return GzIndex.adopt(writeGzi(blocks.points));
  }
  const sums = finder.finish();
  const end = decoder.totalIn - decoder.ignored;
  return GzIndex.adopt(
    writeGztool(finder.index, { fileSize: source.size, dataEnd: end, tail: await tailOf(source, end), sums }),
  );
}

/**
 * Reads a gzip file once, checks all of it, and returns its index.
 *
 * @example
 * const index = await buildIndex(fileSource('big.gz'), { onProgress: ({ read, total }) => show(read / total) });
 */
export async function buildIndex(source: SeekSource, options: IndexOptions = {}): Promise<GzIndex> {
  return await indexSource(await CheckedSource.open(source, checkObject(options, 'options').signal), options);
}
