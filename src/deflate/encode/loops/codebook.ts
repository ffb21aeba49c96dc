import { AllSlots, LitLen, Slot } from '../../format.js';
import type { Slab } from '../../slab.js';

/** Counts are scanned in groups. The slots that fill up a code's last group always count 0. */
export const enum Group {
  Length = 4,
  Slots = AllSlots.Count + (-AllSlots.Count & (Length - 1)),
}

const enum Sort {
  /** No block has as many as 2^16 tokens, so two digits of at most eight bits sort any counts. */
  MaxBuckets = 2 * 256,
}

/** The three codes of a block, and the room for building them. */
export class Codebook {
  /** By slot: how often each symbol occurs in the block. */
  readonly counts: Int32Array;
  /** For each code, starting at its first slot: the list of its slots that have a codeword, in order. */
  readonly used: Uint16Array;
  /** By slot: the codeword's length, or 0 if the slot is not in use. Each code ends in at least two unused slots. */
  readonly lengths: Uint8Array;
  readonly codewords: Uint16Array;
  /** By slot: what the format prescribes. */
  readonly extraBits: Uint8Array;
  readonly fixedLengths: Uint8Array;
  readonly fixedCodewords: Uint16Array;
  /** Each byte with its bits in reverse order. */
  readonly reversedBytes: Uint8Array;
  /** For each code, indexed by its first slot plus a length: how many codewords have that length. */
  readonly perLength: Uint16Array;

  readonly leaves: Int32Array;
  /** Inner nodes, in the order made: each holds its weight, then its parent, then its depth. */
  readonly nodes: Int32Array;
  readonly buckets: Uint16Array;

  /** `scratch` has two cells for each literal and length symbol, and is free between two calls of the code builder. */
  constructor(slab: Slab, scratch: Int32Array) {
    this.counts = slab(Int32Array, Group.Slots);
    this.used = slab(Uint16Array, Group.Slots);
    this.lengths = slab(Uint8Array, AllSlots.Count);
    this.codewords = slab(Uint16Array, AllSlots.Count);
    this.extraBits = slab(Uint8Array, AllSlots.Count);
    this.fixedLengths = slab(Uint8Array, Slot.Count);
    this.fixedCodewords = slab(Uint16Array, Slot.Count);
    this.reversedBytes = slab(Uint8Array, 256);
    this.perLength = slab(Uint16Array, AllSlots.Count);
    this.leaves = scratch.subarray(0, LitLen.Count);
    this.nodes = scratch.subarray(LitLen.Count);
    this.buckets = slab(Uint16Array, Sort.MaxBuckets);
  }
}
