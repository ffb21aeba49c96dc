import { State } from '../../deflate/decode/block-decoder.js';
import type { Allocator } from '../../deflate/slab.js';
import { Phase } from '../../frame/decoder.js';
import type { Format } from '../../frame/options.js';
import { Field } from '../../gz/header.js';
import { decoderConfig } from '../../mem/decoder-config.js';
import { createDeframer } from '../../mem/deframers.js';
import { StreamDecoder } from '../../mem/stream-decoder.js';
import { ZlibDeframer } from '../../zlib/deframer.js';
import { ZlibHeader } from '../../zlib/header.js';
import type { GZheader } from './gz-header.js';
import { StateTable } from './stream.js';

export type Wrapper = Format | 'zlib-or-gzip';

/** What `data_type` adds to the count of unused bits. */
const enum DataType {
  InLastBlock = 64,
  AtBoundary = 128,
  AfterBlockHeader = 256,
}

export class InflateState {
  readonly decoder: StreamDecoder;
  /** The caller's object, to be filled when the header has been read. */
  header: { current: GZheader | null } = { current: null };
  /** While `inflateSync` searches: how many bytes of the marker it has seen. */
  markerSeen: number | undefined = undefined;
  /** Whether the boundary after a dictionary has yet to be reported to `Z_BLOCK`. */
  owesStop: boolean = false;

  constructor(
    public wrapper: Wrapper,
    readonly windowBits: number,
    allocator: Allocator | undefined,
  ) {
    const config = { ...decoderConfig(wrapper, { windowBits }), trailing: 'unread' as const };
    this.decoder = new StreamDecoder(config, allocator, createDeframer(config, config.windowSize));
    this.decoder.keepHistory();
  }

  /** Starts afresh with another wrapper, in the same memory. */
  rewrap(wrapper: Wrapper): void {
    this.wrapper = wrapper;
    this.decoder.restartWith(createDeframer({ format: wrapper }, 1 << this.windowBits));
    this.decoder.setVerify(true);
  }

  reset(): void {
    this.decoder.reset();
    this.forgetRequests();
  }

  /**
   * Carries on from a block boundary with no history and no checks. Without a header so far, the stream becomes raw.
   */
  resumeAtBoundary(): void {
    if (!this.hasSeenHeader()) this.rewrap('raw');
    this.decoder.setVerify(false);
    this.decoder.resumeAtBlock();
    this.forgetRequests();
  }

  initialAdler(): number {
    return this.wrapper === 'gzip' ? 0 : 1;
  }

  private forgetRequests(): void {
    this.header = { current: null };
    this.markerSeen = undefined;
    this.owesStop = false;
  }

  /** Whether enough of a header has passed to tell zlib from gzip. */
  private hasSeenHeader(): boolean {
    const {
      framing: deframer,
      error,
      frameProgress: { phase },
    } = this.decoder;
    if (!deframer) return false;
    if (phase > Phase.Header) return true;
    if (deframer instanceof ZlibDeframer) return deframer.headerRead >= ZlibHeader.Length && !error;
    return (
      deframer.parser.field > Field.MethodAndFlags ||
      (deframer.parser.field === Field.MethodAndFlags && error !== undefined)
    );
  }

  dataType(): number {
    const { state, bitCount, isLastBlock } = this.decoder.blockProgress;
    return (
      bitCount +
      8 * this.heldFrameBytes() +
      (isLastBlock ? DataType.InLastBlock : 0) +
      (state === State.Boundary ? DataType.AtBoundary : 0) +
      (state === State.StoredStart || state === State.SymbolsStart ? DataType.AfterBlockHeader : 0)
    );
  }

  /** zlib gathers each number of a header or trailer in its bit buffer, so a partly read one counts as unused bits. */
  private heldFrameBytes(): number {
    const { phase, trailerRead } = this.decoder.frameProgress;
    const deframer = this.decoder.framing;
    if (phase !== Phase.Header || !deframer) return trailerRead % 4;
    if (deframer instanceof ZlibDeframer)
      return deframer.headerRead - (deframer.headerRead < ZlibHeader.Length ? 0 : ZlibHeader.Length);
    const { field, received: bytes, starts } = deframer.parser;
    return field >= Field.Extra && field <= Field.Comment ? 0 : bytes.length - starts[field];
  }
}

export const inflateStates: StateTable<InflateState> = /* @__PURE__ */ new StateTable();
