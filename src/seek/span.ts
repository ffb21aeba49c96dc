import { isTurnOver, nextTurn } from '../stream/event-loop.js';
import type { Chunks } from '../stream/stage.js';
import { updateCrc32 } from '../checksum/crc32.js';
import { crc32 } from '../checksum/sums.js';
import { createDecoder } from '../mem/decoders.js';
import { Limit } from '../deflate/format.js';
import { type Decoder, Extent, Phase } from '../frame/decoder.js';
import type { OwnedBytes } from '../io/arguments.js';
import { Flush, NO_BYTES, Stop, type Transfer, transfer } from '../io/codec.js';
import { FlateError, zlibMessage } from '../io/error.js';
import { hasCode } from '../io/traits.js';
import { blockLengthOf } from './bgzf/format.js';
import { misfitIndex } from './indexes/fields.js';
import type { Resumption } from './indexes/gztool.js';
import { resumedDecoder, unpackWindow } from './indexes/window.js';
import { SeamDeframer, type Seams } from './seams.js';
import type { CheckedSource } from './source.js';

/** The stretch of a file from one point of its index to the next. */
export interface Span {
  /** Its range in the data. */
  readonly start: number;
  readonly end: number;
  /** The range of the file that holds it. Neighbours may share a byte. */
  readonly compressedStart: number;
  readonly compressedEnd: number;
}

/** All that decoding a span takes, but for its bytes. */
export interface SpanPlan extends Span {
  /** Absent for BGZF, whose spans are whole members. */
  readonly resumption?: Resumption;
  readonly sum?: number;
}

/** A span longer than this, in the data or in the file, is never held whole. */
const MAX_HELD_SPAN: number = 1 << 25;

export function canHold({ start, end, compressedStart, compressedEnd }: Span): boolean {
  return Math.max(end - start, compressedEnd - compressedStart) <= MAX_HELD_SPAN;
}

/** Decodes one span from its bytes, which may come in pieces, and judges it. */
class SpanDecoder {
  private decoder: Decoder | undefined = undefined;
  private sum: number = 0;
  /** Whether the span begins with a BGZF block that ends within it. */
  private startsWithBlock: boolean = false;

  constructor(private readonly plan: SpanPlan) {}

  /** Returns whether it needs more room. Nothing vouches for the output until `finish` has returned. */
  run(io: Transfer): boolean {
    const { written } = io;
    const decoder = (this.decoder ??= this.start(io));
    let isFull = false;
    try {
      isFull = decoder.run(io, Flush.None) === Stop.NeedOutput;
    } catch (error) {
      // gztool indexes a file whatever follows its last member.
      if (!hasCode(error, 'TRAILING_DATA') || !this.plan.resumption || this.missing()) throw this.blame(error);
      io.read = io.input.length;
    }
    if (this.missing() < (isFull ? 1 : 0)) throw this.misfit();
    if (this.plan.sum !== undefined) this.sum = updateCrc32(this.sum, io.output.subarray(written, io.written));
    return isFull;
  }

  /** Returns the seams of a span that no checksum covers. */
  finish(): Seams | undefined {
    const { decoder, plan } = this;
    decoder?.release();
    if (this.missing() || (!plan.resumption && decoder?.isWithinStream())) throw this.misfit();
    if (plan.sum !== undefined && this.sum >>> 0 !== plan.sum) throw this.damage();
    if (!plan.resumption || !decoder?.verify) return undefined;
    const { head, tail } = decoder.frame as SeamDeframer;
    return { head, tail, endsWithinMember: decoder.phase < Phase.Between };
  }

  private missing(): number {
    return this.plan.end - this.plan.start - (this.decoder?.totalOut ?? 0);
  }

  private start(io: Transfer): Decoder {
    const { resumption } = this.plan;
    if (resumption) {
      const { bits, window } = resumption;
      const decoder = resumedDecoder(
        new SeamDeframer(),
        Extent.WholeInput,
        bits ? io.input[io.read++] : 0,
        bits,
        unpackWindow(window),
      );
      // The span's own checksum covers all of it.
      decoder.verify = this.plan.sum === undefined;
      return decoder;
    }
    this.startsWithBlock = (blockLengthOf(io.input) || Infinity) <= io.input.length;
    return createDecoder('gzip', { trailing: 'reject' }, Extent.WholeInput);
  }

  /** Only our own index has been checked against the file, and so only it leaves no doubt that the file is at fault. */
  private misfit(): FlateError {
    if (this.plan.sum !== undefined) return this.damage();
    return misfitIndex(this.plan.compressedStart);
  }

  private damage(): FlateError {
    const { start, end, compressedStart } = this.plan;
    const message = `incorrect data check: bytes ${start} to ${end} are not those that were indexed, so the file is damaged or has changed`;
    return new FlateError('BAD_CHECKSUM', message, compressedStart);
  }

  private blame(error: unknown): unknown {
    if (!(error instanceof FlateError)) return error;
    if (this.plan.sum === undefined && !this.startsWithBlock) return this.misfit();
    // Without guesses at another format, which mean nothing in the middle of a file.
    return new FlateError(
      error.code,
      `${zlibMessage(error)}: the file is damaged here`,
      this.plan.compressedStart + error.offset,
    );
  }
}

/** Between looks at the clock, a span is decoded this far. */
const SLICE_LENGTH: number = 1 << 20;

/** For a span that can be held. */
export async function decodeSpan(
  plan: SpanPlan,
  bytes: Uint8Array,
  sharesThread: boolean = true,
): Promise<{ output: OwnedBytes; seams: Seams | undefined }> {
  const output = new Uint8Array(Math.min(plan.end - plan.start, bytes.length * Limit.MaxExpansion));
  const decoder = new SpanDecoder(plan);
  const io = transfer(bytes, NO_BYTES);
  do {
    if (sharesThread && isTurnOver()) await nextTurn();
    io.output = output.subarray(0, io.written + SLICE_LENGTH);
  } while (decoder.run(io) && io.written < output.length);
  return { output, seams: decoder.finish() };
}

async function* uncheckedPages(source: CheckedSource, plan: SpanPlan): Chunks {
  const decoder = new SpanDecoder(plan);
  const page = new Uint8Array(SLICE_LENGTH);
  for await (const piece of source.pieces(plan.compressedStart, plan.compressedEnd)) {
    for (let io = transfer(piece, page), isFull = true; isFull; io.written = 0) {
      if (isTurnOver()) await nextTurn();
      isFull = decoder.run(io);
      yield page.subarray(0, io.written);
    }
  }
  decoder.finish();
}

/** A span too long to hold is decoded twice: to check it, then to deliver the pages that are still the same. */
export async function* decodeLongSpan(source: CheckedSource, plan: SpanPlan): Chunks {
  const sums: number[] = [];
  for await (const page of uncheckedPages(source, plan)) sums.push(crc32(page));
  let count = 0;
  for await (const page of uncheckedPages(source, plan)) {
    if (crc32(page) !== sums[count++])
      throw new FlateError('BAD_SOURCE', 'the file changed while it was read: open it again', plan.compressedStart);
    if (page.length) yield page.slice();
  }
}
