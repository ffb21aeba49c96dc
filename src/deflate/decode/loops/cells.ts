import { Limit, Precode, Slot } from '../../format.js';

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
  End = Distance + 402,
  /**
   * The precode's table is no longer needed when the other two are built, so it uses the end of the literal/length
   * table's room. The fixed tables are too short to reach there, so they survive it.
   */
  Precode = Distance - (1 << Limit.MaxPrecodeLength),
}

/** A bin for each codeword length of each of a block's two codes. */
const enum BinRoom {
  Count = 2 * (Limit.MaxCodeLength + 1),
}

/** The tables are followed by the room for building them. bins.ts explains the bins and links. */
export const enum Work {
  PrecodeLengths = Table.End,
  Bins = PrecodeLengths + Precode.Count,
  /** The links of the chains: one cell for each bin, then one for each symbol. Each holds the cell of the next link. */
  FirstLinks = Bins + BinRoom.Count,
  Links = FirstLinks + BinRoom.Count,
  /** Where the fast loop stopped in the input. */
  StopBit = Links + Slot.Count,
  End = StopBit + 1,
}
