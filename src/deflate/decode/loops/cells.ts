import { Limit, LitLen, Precode, Slot } from '../../format.js';

// How a workspace's one array of cells is divided.

/** Codewords longer than these go to a subtable. Wider roots take longer to build than they save. */
export const enum RootBits {
  LitLen = 11,
  Distance = 8,
}

/** Where each table starts. The sizes are the largest that a complete code can need with the roots above. */
export const enum Table {
  LitLen = 0,
  Distance = 2342,
  Precode = Distance + 402,
  End = Precode + (1 << Limit.MaxPrecodeLength),
}

/** The tables are followed by the room for building them. */
export const enum Work {
  PrecodeLengths = Table.End,
  /** By length: how many codewords have it, and where they go in `Sorted`. */
  Counts = PrecodeLengths + Precode.Count,
  Offsets = Counts + Limit.MaxCodeLength + 1,
  Sorted = Offsets + Limit.MaxCodeLength + 1,
  End = Sorted + LitLen.Count,
}

/** A code is given as a list of its symbols in order, each above its length. Unused symbols are left out. */
export const enum List {
  Start = Work.End,
  End = Start + Slot.Count,
  SymbolShift = 4,
  LengthMask = 15,
}
