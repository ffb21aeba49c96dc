import { wordView } from '../../../io/memory.js';
import { Limit } from '../../format.js';
import { separateArrays, type Slab } from '../../slab.js';
import { List } from './cells.js';

export const enum Margin {
  Word = 4,
  /**
   * A round of the fast loop refills three times at most. Each refill loads a word, then advances by up to three bytes.
   */
  Input = 2 * 3 + Word,
  /** A round writes two literals at most, or one and a match whose end is checked. */
  Output = 2,
  /** Matches are copied in groups of up to this many bytes, overshooting their end. */
  CopyGroup = 16,
}

/** The length of `output`, in windows. With more, the history slides less often, but the caches hold less of it. */
export const enum Windows {
  /** Keeps a decoder within 128 KiB. */
  Own = 3,
  Shared = 5,
}

/**
 * Short input keeps each visit to the fast loop short. One that grows hot in its first call can be left in slower code.
 */
const enum Input {
  PiecesPerWindow = 8,
}

export interface Tenant {
  /** Saves what another decoder is about to overwrite. */
  moveOut?(): void;
}

/** Where decoding happens: input is copied in and output is copied out, a piece at a time. */
export class Workspace {
  readonly cells: Int32Array;
  readonly input: Uint8Array;
  readonly inputView: DataView;
  /** The history, then room for new output up to `outputEnd`, then room for overshoot. */
  readonly output: Uint8Array;
  readonly outputView: DataView;
  readonly outputEnd: number;
  /** The decoder whose tables and history are here. */
  tenant: Tenant | undefined;

  constructor(slab: Slab, windowSize: number, windows: Windows) {
    this.outputEnd = windowSize * windows;
    this.cells = slab(Int32Array, List.End);
    this.inputView = wordView((this.input = slab(Uint8Array, windowSize / Input.PiecesPerWindow)));
    this.outputView = wordView((this.output = slab(Uint8Array, this.outputEnd + Margin.CopyGroup)));
  }

  vacate(): void {
    this.tenant?.moveOut?.();
    this.tenant = undefined;
  }
}

let shared: Workspace | undefined;

/** All of a thread's decoders take turns in this one, but for those with an allocator. */
export function sharedWorkspace(): Workspace {
  return (shared ??= new Workspace(separateArrays, Limit.MaxDistance, Windows.Shared));
}

/**
 * The loops find their arrays here, not in arguments. While the field has only ever had one value, V8 compiles the
 * arrays into the loops as constants, and decoding is a sixth faster. An object literal would not do.
 */
export const active: { workspace: Workspace } = /* @__PURE__ */ new (class {
  declare workspace: Workspace;
})();
