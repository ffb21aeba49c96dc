import { Limit } from '../../format.js';
import { Work } from './cells.js';

// A table is built from its symbols in order of codeword length. Each symbol joins the chain for its code and length as
// the header is read, so there is nothing left to sort, and symbols that are not in use cost nothing.

/** A bin's number is its code's first bin plus a codeword length. The bins of length 0 are never read. */
export const enum Bin {
  LitLen = 0,
  Distance = Limit.MaxCodeLength + 1,
  End = Work.FirstLinks - Work.Bins,
  /** The precode is built before the other two are read, so it borrows their bins. */
  Precode = 0,
  PrecodeEnd = Limit.MaxPrecodeLength + 1,
  /**
   * A bin's cell holds its count of symbols in the high 16 bits, and the cell of its chain's last link in the low 16.
   */
  CountShift = 16,
  LastMask = (1 << CountShift) - 1,
}

interface BinSteps {
  emptyBins(cells: Int32Array, end: number): void;
  addToBin(cells: Int32Array, bin: number, symbol: number): void;
}

/** The hot loops take these into constants of their own. See "Writing fast code for V8" in docs/architecture.md. */
export const BIN_STEPS: BinSteps = {
  emptyBins(cells, end): void {
    for (let bin = 0; bin < end; bin++) cells[Work.Bins + bin] = Work.FirstLinks + bin;
  },
  addToBin(cells, bin, symbol): void {
    const old = cells[(Work.Bins + bin) | 0];
    const link = (Work.Links + symbol) | 0;
    cells[old & Bin.LastMask] = link;
    cells[(Work.Bins + bin) | 0] = ((old | Bin.LastMask) + 1 + link) | 0;
  },
};
