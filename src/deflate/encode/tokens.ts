import { Limit, LitLen, Slot } from '../format.js';
import type { Slab } from '../slab.js';
import { AllSlots } from './loops/memory.js';

/**
 * A literal's token is its byte. A match's token is:
 *
 *     bits 14-28   distance - 1
 *     bits 9-13    the distance symbol
 *     bit  8       Match
 *     bits 0-7     length - 3
 */
export const enum Token {
  Match = 1 << 8,
  LitLenMask = (1 << 9) - 1,
  DistanceSymbolShift = 9,
  DistanceSymbolMask = 31,
  DistanceShift = 14,
  FirstCell = Slot.Count,
}

export const lengthSymbol = (length: number): number => {
  const index = (length - Limit.MinMatch) | 0;
  const extraBits = (29 - Math.clz32(index | 4)) | 0;
  // The last term gives length 258 its own symbol.
  return (LitLen.FirstLength + (extraBits << 2) + (index >> extraBits) + ((index + 1) >> 8)) | 0;
};

export const distanceSymbol = (distance: number): number => {
  const extraBits = (30 - Math.clz32((distance - 1) | 2)) | 0;
  return ((extraBits << 1) + ((distance - 1) >> extraBits)) | 0;
};

/** Counts a literal and stores its token at `cell`. */
export const putLiteral = (cells: Int32Array, cell: number, byte: number): void => {
  cells[byte] = (cells[byte] + 1) | 0;
  cells[cell] = byte;
};

/** Counts a match and stores its token at `cell`. */
export const putMatch = (cells: Int32Array, cell: number, length: number, distance: number): void => {
  const lengthSlot = lengthSymbol(length);
  const symbol = distanceSymbol(distance);
  const distanceSlot = (Slot.FirstDistance + symbol) | 0;
  cells[lengthSlot] = (cells[lengthSlot] + 1) | 0;
  cells[distanceSlot] = (cells[distanceSlot] + 1) | 0;
  cells[cell] =
    (length + (Token.Match - Limit.MinMatch)) |
    (symbol << Token.DistanceSymbolShift) |
    ((distance - 1) << Token.DistanceShift);
};

/**
 * Parsed input that awaits writing. The first tokens are settled as the next block. The rest are recent: they will
 * either join that block or start the one after it.
 */
export class Tokens {
  /** The recent counts, then the tokens. They share an array because each array costs a hot loop a check per round. */
  readonly cells: Int32Array;
  /** How often each symbol occurs, by slot. */
  readonly blockCounts: Int32Array;
  readonly recentCounts: Int32Array;
  /** The cells at which the block's tokens and all tokens end. */
  blockEnd: number = Token.FirstCell;
  end: number = Token.FirstCell;
  /** How many input bytes each part stands for. */
  blockBytes: number = 0;
  recentBytes: number = 0;

  constructor(slab: Slab, maxTokens: number) {
    this.cells = slab(Int32Array, Token.FirstCell + maxTokens);
    this.recentCounts = this.cells.subarray(0, Slot.Count);
    this.blockCounts = slab(Int32Array, AllSlots.Count);
  }

  reset(): void {
    this.end = this.blockEnd = Token.FirstCell;
    this.blockBytes = this.recentBytes = 0;
    this.recentCounts.fill(0);
  }

  /** Adds the recent tokens to the block. */
  settle(): void {
    const { blockCounts, recentCounts } = this;
    if (!this.blockBytes) blockCounts.set(recentCounts);
    else if (this.recentBytes) for (let slot = 0; slot < Slot.Count; slot++) blockCounts[slot] += recentCounts[slot];
    if (this.recentBytes) recentCounts.fill(0);
    this.blockEnd = this.end;
    this.blockBytes += this.recentBytes;
    this.recentBytes = 0;
  }

  /** Discards the block, once written. The recent tokens become the next one. */
  dropBlock(): void {
    this.cells.copyWithin(Token.FirstCell, this.blockEnd, this.end);
    this.end -= this.blockEnd - Token.FirstCell;
    this.blockBytes = 0;
    this.settle();
  }
}
