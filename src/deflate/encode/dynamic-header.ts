import { Limit, LitLen, Precode, PRECODE_ORDER, precodeExtraBits, shortestRun, Slot } from '../format.js';
import type { Slab } from '../slab.js';
import type { BitWriter } from './bit-writer.js';
import { HuffmanCode } from './huffman.js';

const enum Item {
  SymbolMask = 31,
  ExtraShift = 5,
}

/** The part of a dynamic block that describes its codes. */
export class DynamicHeader {
  /** The code lengths, run-length coded: each item is a precode symbol and its extra bits. */
  private readonly items: Uint16Array;
  private readonly counts: Int32Array;
  private readonly precode: HuffmanCode;
  private itemCount: number = 0;
  private litLenCount: number = 0;
  private distanceCount: number = 0;
  private precodeCount: number = 0;

  constructor(slab: Slab) {
    this.items = slab(Uint16Array, Slot.Count);
    this.counts = slab(Int32Array, Precode.Count);
    this.precode = new HuffmanCode(slab, Precode.Count, Limit.MaxPrecodeLength);
  }

  /** Prepares the header for two codes, and returns its size in bits. */
  plan(litLen: HuffmanCode, distance: HuffmanCode): number {
    const { counts, precode } = this;
    const { lengths } = precode;
    for (let symbol = 0; symbol < Precode.Count; symbol++) counts[symbol] = lengths[symbol] = 0;
    this.itemCount = 0;
    this.litLenCount = this.addCode(litLen);
    this.distanceCount = this.addCode(distance);
    precode.chooseLengths(counts, 0);

    // Some length from 1 to 15 is always in use, and the order lists those after the four that must be sent.
    this.precodeCount = Precode.Count;
    while (!lengths[PRECODE_ORDER[this.precodeCount - 1]]) this.precodeCount--;
    let bits = 5 + 5 + 4 + 3 * this.precodeCount;
    for (let symbol = 0; symbol < Precode.Count; symbol++) {
      bits += counts[symbol] * (lengths[symbol] + precodeExtraBits(symbol));
    }
    return bits;
  }

  write(writer: BitWriter): void {
    const { items, precode } = this;
    const { lengths, codewords } = precode;
    precode.assignCodewords();
    writer.put(this.litLenCount - LitLen.FirstLength, 5);
    writer.put(this.distanceCount - 1, 5);
    writer.put(this.precodeCount - Precode.MinSent, 4);
    for (let index = 0; index < this.precodeCount; index++) writer.put(lengths[PRECODE_ORDER[index]], 3);
    for (let index = 0; index < this.itemCount; index++) {
      const symbol = items[index] & Item.SymbolMask;
      const extra = items[index] >> Item.ExtraShift;
      writer.put(codewords[symbol] | (extra << lengths[symbol]), lengths[symbol] + precodeExtraBits(symbol));
    }
  }

  /** Adds the lengths up to the code's last symbol, and returns how many that is. */
  private addCode({ symbols, lengths, size }: HuffmanCode): number {
    let covered = 0;
    for (let index = 0; index < size;) {
      const symbol = symbols[index];
      const length = lengths[symbol];
      if (symbol > covered) this.addRun(0, Precode.ShortZeros, this.addRepeats(Precode.LongZeros, symbol - covered));
      this.add(length, 0);
      for (covered = symbol + 1; ++index < size && symbols[index] === covered && lengths[covered] === length;)
        covered++;
      if (covered > symbol + 1) this.addRun(length, Precode.RepeatLast, covered - symbol - 1);
    }
    return covered;
  }

  private addRun(length: number, repeatSymbol: Precode, run: number): void {
    for (let rest = this.addRepeats(repeatSymbol, run); rest > 0; rest--) this.add(length, 0);
  }

  /** Covers as much of a run as `symbol` can, and returns the rest. */
  private addRepeats(symbol: Precode, run: number): number {
    const shortest = shortestRun(symbol);
    while (run >= shortest) {
      const extra = Math.min(run - shortest, (1 << precodeExtraBits(symbol)) - 1);
      this.add(symbol, extra);
      run -= shortest + extra;
    }
    return run;
  }

  private add(symbol: number, extra: number): void {
    this.counts[symbol]++;
    this.items[this.itemCount++] = symbol | (extra << Item.ExtraShift);
  }
}
