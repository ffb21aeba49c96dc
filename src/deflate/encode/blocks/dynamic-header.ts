import { Limit, LitLen, Precode, PRECODE_ORDER, precodeExtraBits, shortestRun } from '../../format.js';
import { AllSlots, type Codebook } from '../loops/codebook.js';
import { huffmanCode, type HuffmanCode } from '../loops/huffman.js';
import type { EncoderWorkspace } from '../loops/workspace.js';
import type { BitBuffer } from './bit-buffer.js';

const enum Item {
  SymbolMask = 31,
  ExtraShift = 5,
}

/** The part of a dynamic block that describes its codes. */
export class DynamicHeader {
  /** The code lengths, run-length coded: each item is a precode symbol and its extra bits. */
  private readonly items: Uint16Array;
  private readonly precode: HuffmanCode = huffmanCode(AllSlots.FirstPrecode, Precode.Count, Limit.MaxPrecodeLength);
  private readonly codebook: Codebook;
  private itemCount: number = 0;
  private litLenCount: number = 0;
  private distanceCount: number = 0;
  private precodeCount: number = 0;

  constructor(private readonly workspace: EncoderWorkspace) {
    this.items = workspace.memory.headerItems;
    this.codebook = workspace.memory.codebook;
  }

  /** Prepares the header for two codes, and returns its size in bits. */
  plan(litLen: HuffmanCode, distance: HuffmanCode): number {
    const { counts, lengths } = this.codebook;
    for (let slot: number = AllSlots.FirstPrecode; slot < AllSlots.Count; slot++) counts[slot] = lengths[slot] = 0;
    this.itemCount = 0;
    this.litLenCount = this.addCode(litLen);
    this.distanceCount = this.addCode(distance);
    this.workspace.huffman.chooseLengths(this.precode);

    // Some length from 1 to 15 is always in use, and the order lists those after the four that must be sent.
    this.precodeCount = Precode.Count;
    while (!lengths[AllSlots.FirstPrecode + PRECODE_ORDER[this.precodeCount - 1]]) this.precodeCount--;
    let bits = 5 + 5 + 4 + 3 * this.precodeCount;
    for (let symbol = 0; symbol < Precode.Count; symbol++) {
      const slot = AllSlots.FirstPrecode + symbol;
      bits += counts[slot] * (lengths[slot] + precodeExtraBits(symbol));
    }
    return bits;
  }

  encode(output: BitBuffer): void {
    const { lengths, codewords } = this.codebook;
    const { items } = this;
    this.workspace.huffman.assignCodewords(this.precode);
    output.put(this.litLenCount - LitLen.FirstLength, 5);
    output.put(this.distanceCount - 1, 5);
    output.put(this.precodeCount - Precode.MinSent, 4);
    for (let index = 0; index < this.precodeCount; index++)
      output.put(lengths[AllSlots.FirstPrecode + PRECODE_ORDER[index]], 3);
    for (let index = 0; index < this.itemCount; index++) {
      const symbol = items[index] & Item.SymbolMask;
      const extra = items[index] >> Item.ExtraShift;
      const slot = AllSlots.FirstPrecode + symbol;
      output.put(codewords[slot] | (extra << lengths[slot]), lengths[slot] + precodeExtraBits(symbol));
    }
  }

  /** Adds the lengths up to the code's last symbol, and returns how many that is. */
  private addCode({ firstSlot, usedEnd }: HuffmanCode): number {
    const { used, lengths } = this.codebook;
    let covered = firstSlot;
    for (let at = firstSlot; at < usedEnd;) {
      const slot = used[at];
      const length = lengths[slot];
      if (slot > covered) this.addRun(0, Precode.ShortZeros, this.addRepeats(Precode.LongZeros, slot - covered));
      this.add(length, 0);
      covered = slot + 1;
      while (++at < usedEnd && used[at] === covered && lengths[covered] === length) covered++;
      if (covered > slot + 1) this.addRun(length, Precode.RepeatLast, covered - slot - 1);
    }
    return covered - firstSlot;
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
    this.codebook.counts[AllSlots.FirstPrecode + symbol]++;
    this.items[this.itemCount++] = symbol | (extra << Item.ExtraShift);
  }
}
