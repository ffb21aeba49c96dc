import { Slot } from '../format.js';

/**
 * log2 of a positive integer, to within 0.01. Unlike `Math.log2` it uses only operations that every engine rounds
 * alike, so decisions based on it give the same bytes everywhere.
 */
export function log2(value: number): number {
  const zeros = Math.clz32(value);
  const fraction = ((value << zeros) & 0x7fffffff) / 0x80000000;
  return 31 - zeros + fraction * (1.4235 + fraction * (fraction * 0.1655 - 0.589));
}

const enum Split {
  /** What a new block's header costs, in bits: this much, and more for each symbol that the recent tokens use. */
  BaseBits = 150,
  BitsPerSymbol = 3,
}

/**
 * Whether the counts of the block and of the recent tokens differ enough for codes of their own to save more than a second header costs.
 */
export function isWorthSplitting(block: Int32Array, recent: Int32Array): boolean {
  return (
    splitGain(block, recent, 0, Slot.FirstDistance) + splitGain(block, recent, Slot.FirstDistance, Slot.Count) >
    Split.BaseBits
  );
}

/** An ideal code for `total` symbols takes `weight(total)` bits, minus the sum of `weight(count)` over their counts. */
function weight(count: number): number {
  return count * log2(count | +!count);
}

function splitGain(block: Int32Array, recent: Int32Array, first: number, end: number): number {
  let blockTotal = 0;
  let recentTotal = 0;
  let gain = 0;
  for (let slot = first; slot < end; slot++) {
    const inBlock = block[slot];
    const inRecent = recent[slot];
    blockTotal += inBlock;
    recentTotal += inRecent;
    if (inRecent) gain += weight(inBlock) + weight(inRecent) - weight(inBlock + inRecent) - Split.BitsPerSymbol;
  }
  return gain + weight(blockTotal + recentTotal) - weight(blockTotal) - weight(recentTotal);
}
