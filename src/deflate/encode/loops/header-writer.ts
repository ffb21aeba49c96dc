import { AllSlots, Limit, LitLen, Precode, PRECODE_ORDER } from '../../format.js';
import { Group } from './codebook.js';
import { type HuffmanBuilder, type HuffmanCode, huffmanCode } from './huffman.js';
import type { EncoderMemory } from './memory.js';
import { type BitCursor, putBits } from './token-encoder.js';

/** The code lengths are run-length coded into items: a precode symbol, and its extra bits above that. */
const enum Item {
  SymbolMask = 31,
  ExtraShift = 5,
}

/** The runs that the precode's three repeat symbols can stand for. */
const enum Run {
  Shortest = 3,
  LongestRepeat = 6,
  ShortestLongZeros = 11,
  LongestZeros = 138,
}

const enum Field {
  Counts = 5 + 5 + 4,
  PrecodeLength = 3,
}

/** Writes the part of a dynamic block that describes its codes. */
export interface HeaderWriter {
  /** Prepares the header for the two codes, and returns its size in bits. */
  plan(): number;
  write(output: BitCursor): void;
}

export function bindHeaderWriter(
  memory: EncoderMemory,
  huffman: HuffmanBuilder,
  litLen: HuffmanCode,
  distance: HuffmanCode,
): HeaderWriter {
  const { counts, used, lengths, codewords, extraBits } = memory.codebook;
  const { headerItems: items, outputView: view } = memory;
  const { chooseLengths, assignCodewords } = huffman;
  const precode = huffmanCode(AllSlots.FirstPrecode, Precode.Count, Limit.MaxPrecodeLength);
  const planned = { itemCount: 0, litLenCount: 0, distanceCount: 0, precodeCount: 0 };

  const add = (itemCount: number, symbol: number, extra: number): number => {
    counts[AllSlots.FirstPrecode + symbol]++;
    items[itemCount] = symbol | (extra << Item.ExtraShift);
    return (itemCount + 1) | 0;
  };

  /**
   * Adds the items for `run` zeros, which may be none: plain zeros, a short run or a long run. It chooses by masks,
   * because a branch would be unpredictable.
   */
  const addZeros = (itemCount: number, run: number): number => {
    const isRun = (Run.Shortest - 1 - run) >> 31;
    const isLong = (Run.ShortestLongZeros - 1 - run) >> 31;
    const symbol = (Precode.ShortZeros - isLong) & isRun;
    const extra = (run - Run.Shortest - ((Run.ShortestLongZeros - Run.Shortest) & isLong)) & isRun;
    const added = ((run & ~isRun) - isRun) | 0;
    items[itemCount] = symbol | (extra << Item.ExtraShift);
    items[(itemCount + 1) | 0] = 0;
    counts[AllSlots.FirstPrecode + symbol] += added;
    return (itemCount + added) | 0;
  };

  /** Adds the lengths up to the code's last symbol, and returns how many that is. */
  const addCode = ({ firstSlot, usedEnd }: HuffmanCode): number => {
    let itemCount = planned.itemCount | 0;
    let covered = firstSlot | 0;
    for (let at = firstSlot | 0; at < usedEnd; at = (at + 1) | 0) {
      const slot = used[at];
      const length = lengths[slot];
      for (; slot - covered > Run.LongestZeros; covered += Run.LongestZeros) {
        itemCount = add(itemCount, Precode.LongZeros, Run.LongestZeros - Run.ShortestLongZeros);
      }
      itemCount = add(addZeros(itemCount, (slot - covered) | 0), length, 0);
      covered = (slot + 1) | 0;
      // One test for the three lengths that follow, because it rarely holds for all of them.
      while (!((lengths[covered] ^ length) | (lengths[covered + 1] ^ length) | (lengths[covered + 2] ^ length))) {
        let run: number = Run.Shortest;
        while (run < Run.LongestRepeat && lengths[covered + run] === length) run++;
        itemCount = add(itemCount, Precode.RepeatLast, run - Run.Shortest);
        covered += run;
        at += run;
      }
    }
    planned.itemCount = itemCount;
    return covered - firstSlot;
  };

  function plan(): number {
    for (let slot: number = AllSlots.FirstPrecode; slot < Group.Slots; slot++) counts[slot] = 0;
    planned.itemCount = 0;
    planned.litLenCount = addCode(litLen);
    planned.distanceCount = addCode(distance);
    chooseLengths(precode);
    // Some length from 1 to 15 is always in use, and the order lists those after the four that must be sent.
    let precodeCount: number = Precode.Count;
    while (!lengths[AllSlots.FirstPrecode + PRECODE_ORDER[precodeCount - 1]]) precodeCount--;
    planned.precodeCount = precodeCount;
    let bits = Field.Counts + Field.PrecodeLength * precodeCount;
    for (let slot: number = AllSlots.FirstPrecode; slot < AllSlots.Count; slot++) {
      bits = (bits + Math.imul(counts[slot], lengths[slot] + extraBits[slot])) | 0;
    }
    return bits;
  }

  function write(output: BitCursor): void {
    const { itemCount, litLenCount, distanceCount, precodeCount } = planned;
    assignCodewords(precode);
    putBits(
      view,
      output,
      (litLenCount - LitLen.FirstLength) | ((distanceCount - 1) << 5) | ((precodeCount - Precode.MinSent) << 10),
      Field.Counts,
    );
    for (let at = 0; at < precodeCount; at++)
      putBits(view, output, lengths[AllSlots.FirstPrecode + PRECODE_ORDER[at]], Field.PrecodeLength);
    // `putBits` for every item, with its state in locals.
    let end = output.end | 0;
    let bits = output.bits | 0;
    let bitCount = output.bitCount | 0;
    for (let at = 0; at < itemCount; at = (at + 1) | 0) {
      const slot = AllSlots.FirstPrecode + (items[at] & Item.SymbolMask);
      bits |= (codewords[slot] | ((items[at] >> Item.ExtraShift) << lengths[slot])) << bitCount;
      bitCount = (bitCount + lengths[slot] + extraBits[slot]) | 0;
      view.setInt32(end, bits, true);
      end = (end + (bitCount >> 3)) | 0;
      bits >>= bitCount & 24;
      bitCount &= 7;
    }
    output.end = end;
    output.bits = bits;
    output.bitCount = bitCount;
  }

  return { plan, write };
}
