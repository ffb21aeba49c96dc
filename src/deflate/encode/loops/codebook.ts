import { LitLen, Precode, Slot } from '../../format.js';
import type { Slab } from '../../slab.js';

/** The encoder's arrays by slot also have the precode's symbols. */
export const enum AllSlots {
  FirstPrecode = Slot.Count,
  Count = FirstPrecode + Precode.Count,
}

const enum Sort {
  /** No block has as many as 2^16 tokens, so two digits of at most eight bits sort any counts. */
  MaxBuckets = 2 * 256,
}

/** The three codes of a block, and the room for building them. */
export class Codebook {
  /** By slot: how often each symbol occurs in the block. */
  readonly counts: Int32Array;
  /** From each code's first slot: the slots that have a codeword, in order. */
  readonly used: Uint16Array;
  /** By slot. They mean nothing for a slot that is not in use. */
  readonly lengths: Uint8Array;
  readonly codewords: Uint16Array;
  /** From each code's first slot: how many codewords have each length. */
  readonly perLength: Uint16Array;

  readonly leaves: Int32Array;
  /** Inner nodes, in the order made: each holds its weight, then its parent, then its depth. */
  readonly nodes: Int32Array;
  readonly buckets: Uint16Array;

  constructor(slab: Slab) {
    this.counts = slab(Int32Array, AllSlots.Count);
    this.used = slab(Uint16Array, AllSlots.Count);
    this.lengths = slab(Uint8Array, AllSlots.Count);
    this.codewords = slab(Uint16Array, AllSlots.Count);
    this.perLength = slab(Uint16Array, AllSlots.Count);
    this.leaves = slab(Int32Array, LitLen.Count);
    this.nodes = slab(Int32Array, LitLen.Count);
    this.buckets = slab(Uint16Array, Sort.MaxBuckets);
  }
}
