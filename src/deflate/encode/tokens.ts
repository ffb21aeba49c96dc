import { bytesOf } from '../../io/memory.js';
import { Slot } from '../format.js';
import { Parked } from '../parked.js';
import type { EncoderMemory } from './loops/memory.js';
import { Token, type TokenCursor } from './loops/token.js';

/**
 * Parsed input that awaits writing. The first tokens are settled as the next block. The rest are recent: they will
 * either join that block or start the one after it.
 */
export class Tokens implements TokenCursor {
  /** The cells at which the block's tokens and all tokens end. */
  blockEnd: number = Token.FirstCell;
  end: number = Token.FirstCell;
  /** How many input bytes each part stands for. */
  blockBytes: number = 0;
  recentBytes: number = 0;

  /** The recent counts, then the tokens. */
  readonly cells: Int32Array;
  /** How often each symbol occurs in the block, by slot. */
  readonly blockCounts: Int32Array;
  private readonly recentCounts: Int32Array;
  private parkedCells: Parked | undefined = undefined;
  private parkedCounts: Parked | undefined = undefined;

  constructor({ cells, recentCounts, codebook }: EncoderMemory) {
    this.recentCounts = recentCounts;
    this.cells = cells;
    this.blockCounts = codebook.counts;
  }

  /** `unpark` must be called before the next token is added, because that clears the recent counts. */
  reset(): void {
    this.end = this.blockEnd = Token.FirstCell;
    this.blockBytes = this.recentBytes = 0;
    this.parkedCells = this.parkedCounts = undefined;
  }

  /** Adds the recent tokens to the block. */
  settle(): void {
    const { blockCounts, recentCounts } = this;
    if (!this.blockBytes) blockCounts.set(recentCounts);
    else if (this.recentBytes) for (let slot = 0; slot < Slot.Count; slot++) blockCounts[slot] += recentCounts[slot];
    recentCounts.fill(0);
    this.blockEnd = this.end;
    this.blockBytes += this.recentBytes;
    this.recentBytes = 0;
  }

  /** Discards the block, once written. The recent tokens become the next one. */
  dropBlock(): void {
    if (this.end > this.blockEnd) this.cells.copyWithin(Token.FirstCell, this.blockEnd, this.end);
    this.end -= this.blockEnd - Token.FirstCell;
    this.blockEnd = Token.FirstCell;
    this.blockBytes = 0;
    if (this.recentBytes) this.settle();
  }

  park(): void {
    if (!this.blockBytes && !this.recentBytes) return this.reset();
    (this.parkedCells ??= new Parked()).save(bytesOf(this.cells, 0, this.end));
    (this.parkedCounts ??= new Parked()).save(bytesOf(this.blockCounts, 0, Slot.Count));
  }

  unpark(): void {
    if (!this.parkedCells || !this.parkedCounts) return void this.recentCounts.fill(0);
    bytesOf(this.cells, 0, this.end).set(this.parkedCells.kept);
    bytesOf(this.blockCounts, 0, Slot.Count).set(this.parkedCounts.kept);
  }
}
