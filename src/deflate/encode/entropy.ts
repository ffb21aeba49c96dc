import { Slot } from '../format.js';
import { active } from './active.js';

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
 * Whether the block and the recent tokens differ enough for codes of their own to save more than a second header costs.
 */
export function isWorthSplitting(): boolean {
  return splitGain(0, Slot.FirstDistance) + splitGain(Slot.FirstDistance, Slot.Count) > Split.BaseBits;
}

/** Coding `total` symbols takes `weight(total)` less the sum of `weight(count)` bits. */
function weight(count: number): number {
  return count * log2(count | +!count);
}

function splitGain(first: number, end: number): number {
  const { blockCounts: block, recentCounts: recent } = active.deflater.tokens;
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
