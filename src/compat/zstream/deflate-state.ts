import type { Allocator } from '../../deflate/slab.js';
import type { EncoderConfig } from '../../frame/encoder.js';
import { type AnyFramer, createFramer, StreamEncoder } from '../../mem/stream-encoder.js';
import { Z_BINARY, Z_TEXT } from './constants.js';
import type { GZheader } from './gz-header.js';
import { StateTable } from './stream.js';

/** The special values of `lastFlush`, which otherwise holds a flush mode. */
export const enum LastFlush {
  NeverCalled = -2,
  /** The output filled, so repeating the call is no mistake. */
  Unfinished = -1,
}

/**
 * zlib decides `data_type` from its first block. Our blocks end elsewhere, so we look at about as much input as zlib's
 * first block would hold.
 */
const JUDGED_BYTES: number = 1 << 16;

/**
 * Control characters that no text has: all but bell, backspace, tab, the line and page breaks, substitute and escape.
 */
const BINARY_CONTROLS: number = 0xf3ffc07f | 0;
const TEXT_CONTROLS: number = (1 << 9) | (1 << 10) | (1 << 13);

export class DeflateState {
  readonly encoder: StreamEncoder;
  readonly frame: AnyFramer;
  lastFlush: number = LastFlush.NeverCalled;
  /** The caller's object, read when the header is written. */
  header: { current: GZheader | null } = { current: null };

  /** How much input has been looked at for `data_type`. */
  observed: number = 0;

  private controlsSeen: number = 0;
  private hasPrintable: boolean = false;

  constructor(
    readonly config: EncoderConfig,
    allocator: Allocator | undefined,
  ) {
    this.frame = createFramer(config);
    this.encoder = new StreamEncoder(config, allocator, this.frame);
    this.encoder.keepHistory();
  }

  reset(): void {
    this.encoder.tune();
    this.encoder.reset();
    this.lastFlush = LastFlush.NeverCalled;
    this.observed = this.controlsSeen = 0;
    this.hasPrintable = false;
  }

  observe(input: Uint8Array): void {
    for (let at = 0; at < input.length && this.observed + at < JUDGED_BYTES; at++) {
      if (input[at] < 32) this.controlsSeen |= 1 << input[at];
      else this.hasPrintable = true;
    }
    this.observed += input.length;
  }

  dataType(): number {
    const isText = !(this.controlsSeen & BINARY_CONTROLS) && (this.hasPrintable || this.controlsSeen & TEXT_CONTROLS);
    return isText ? Z_TEXT : Z_BINARY;
  }
}

export const deflateStates: StateTable<DeflateState> = /* @__PURE__ */ new StateTable();
