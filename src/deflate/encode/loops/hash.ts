import { Size } from '../geometry.js';

export const enum Hash {
  /** Odd, with well mixed bits: the top bits of a product depend on the whole word. */
  WordMultiplier = 0x1e35a7bd,
  /** Its low byte is zero, so the product ignores the word's fourth byte. */
  TripleMultiplier = 0x45f49100,
  /** A link this long leads out of any window. */
  NoLink = 0xffff,
  /** Keeps a table's base a small integer on every engine: it never reaches four times this. */
  BaseLimit = 1 << 28,
}

/** How far parsing is in the window, and how positions are hashed. */
export interface WindowCursor {
  readonly size: number;
  readonly end: number;
  /** Matches may not reach before this. */
  readonly historyStart: number;
  /** The position that the first link belongs to. */
  readonly linkStart: number;
  /** How many bytes are hashed, and so the shortest match that is found. */
  readonly hashLength: number;
  readonly hashShift: number;
  /** The first byte not yet parsed. */
  position: number;
}

/** For each hash, its latest position plus `base`. Raising `base` empties the table without touching it. */
export class HashTable {
  constructor(
    public head: Int32Array,
    readonly bits: number,
    public base: number = 0,
  ) {}

  /**
   * An empty table in the same array. Its base is so much higher that every old entry lies outside the window. `base`
   * must already be above all of those entries.
   */
  emptied(bits: number): HashTable {
    if (this.base > Hash.BaseLimit) {
      this.head.fill(0);
      this.base = 0;
    }
    return new HashTable(this.head, bits, this.base + Hash.NoLink);
  }
}

interface HashSteps {
  hashOf(word: number, lastWord: number, multiplier: number, shift: number): number;
  hashAt(view: DataView, position: number, multiplier: number, toLast: number, shift: number): number;
  mismatch(view: DataView, position: number, word: number, distance: number, windowSize: number): number;
  extendMatch(view: DataView, candidate: number, position: number, length: number, maxLength: number): number;
}

/** These are made inside a function so that they stay constants in a bundle: see `TOKEN_STEPS`. */
export const HASH_STEPS: HashSteps = /* @__PURE__ */ ((): HashSteps => {
  /** Hashes three to seven bytes: `word`, unless `multiplier` is 0, and the first three of `lastWord`. */
  const hashOf = (word: number, lastWord: number, multiplier: number, shift: number): number =>
    (Math.imul(word, multiplier) + Math.imul(lastWord, Hash.TripleMultiplier)) >>> shift;

  /** Hashes the word at `position` and the three bytes `toLast` further on. */
  const hashAt = (view: DataView, position: number, multiplier: number, toLast: number, shift: number): number =>
    hashOf(view.getInt32(position, true), view.getInt32((position + toLast) | 0, true), multiplier, shift);

  /** Zero if `word` also stands `distance` back, within the window. One test for both saves an unpredictable branch. */
  const mismatch = (view: DataView, position: number, word: number, distance: number, windowSize: number): number => {
    const tooFar = (windowSize - distance) >> 31;
    return (view.getInt32((position - distance) & ~tooFar, true) ^ word) | tooFar;
  };

  /** How many bytes agree at `candidate` and `position`, up to `maxLength`, given that the first `length` do. */
  const extendMatch = (
    view: DataView,
    candidate: number,
    position: number,
    length: number,
    maxLength: number,
  ): number => {
    do {
      let difference = view.getInt32((candidate + length) | 0, true) ^ view.getInt32((position + length) | 0, true);
      if (!difference) {
        length = (length + Size.Word) | 0;
        difference = view.getInt32((candidate + length) | 0, true) ^ view.getInt32((position + length) | 0, true);
      }
      if (difference) {
        length = (length + ((31 - Math.clz32(difference & -difference)) >> 3)) | 0;
        break;
      }
      length = (length + Size.Word) | 0;
    } while (length < maxLength);
    return length < maxLength ? length : maxLength;
  };

  return { hashOf, hashAt, mismatch, extendMatch };
})();
