import { wordView } from '../../../io/memory.js';
import { Limit } from '../../format.js';
import type { Slab } from '../../slab.js';
import { active, ROUNDS_PER_CALL } from '../active.js';
import { type Geometry, Size } from '../geometry.js';

export const enum Hash {
  /** Odd, with well mixed bits: the top bits of a product depend on the whole word. */
  WordMultiplier = 0x1e35a7bd,
  /** Its low byte is zero, so the product ignores the word's fourth byte. */
  TripleMultiplier = 0x45f49100,
  /** A link this long leads out of any window. */
  NoLink = 0xffff,
}

const enum Base {
  /** Keeps `base` a small integer on every engine: it never reaches four times this. */
  Limit = 1 << 28,
}

/**
 * Hashes three to seven bytes: the word at `position`, unless `multiplier` is 0, and the three bytes `toLast` further
 * on.
 */
export const hashAt = (view: DataView, position: number, multiplier: number, toLast: number, shift: number): number =>
  (Math.imul(view.getInt32(position, true), multiplier) +
    Math.imul(view.getInt32((position + toLast) | 0, true), Hash.TripleMultiplier)) >>>
  shift;

/** How many bytes agree at `candidate` and `position`, up to `maxLength`, given that the first `length` do. */
export const extendMatch = (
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

/**
 * The encoder's copy of its input, and the hash chains over it.
 *
 *     0 <= historyStart <= position <= end <= capacity
 */
export class Window {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** For each hash, its latest position plus `base`. Raising `base` empties the table without touching it. */
  readonly head: Int32Array;
  /** For each position from `linkStart` up to `hashed`, the distance back to the previous one with the same hash. */
  readonly links: Uint16Array;
  hashShift: number = 0;
  /** How many bytes are hashed, and so the shortest match that is found. */
  hashLength: number = Size.Word;
  /** Starts at the limit, so that the first reset clears the table: the slab may hold anything. */
  base: number = Base.Limit;
  linkStart: number = 0;
  /** Matches may not reach before this. */
  historyStart: number = 0;
  /** The first position not yet offered to the hash table. */
  hashed: number = 0;
  /** The first byte not yet parsed. */
  position: number = 0;
  end: number = 0;

  private readonly capacity: number;
  private slidSinceRehash: number = 0;

  constructor(
    slab: Slab,
    readonly size: number,
    { hashBits, stepLength, strideLength, maxBlockBytes }: Geometry,
  ) {
    const kept = Math.max(size, maxBlockBytes + strideLength);
    this.capacity = kept + strideLength + stepLength + Size.Lookahead;
    this.bytes = slab(Uint8Array, this.capacity + 2 * Size.Word);
    this.view = wordView(this.bytes);
    this.head = slab(Int32Array, 1 << hashBits);
    this.links = slab(Uint16Array, size + strideLength + stepLength + Size.Lookahead);
  }

  reset(): void {
    this.position = this.end = 0;
    this.dropHistory();
  }

  dropHistory(): void {
    this.historyStart = this.position;
    this.rehash();
  }

  /** Only while the table is empty, or just before a rehash. */
  setHash(length: number, maxBits: number): void {
    this.hashLength = length;
    this.hashShift = Math.max(32 - maxBits, Math.clz32(this.head.length - 1));
  }

  /** Empties the hash table. The next step fills it again from the history. */
  rehash(): void {
    this.base += this.capacity + this.size;
    if (this.base > Base.Limit) {
      this.head.fill(0);
      this.base = this.capacity + this.size;
    }
    this.hashed = this.linkStart = this.historyStart;
    this.slidSinceRehash = 0;
  }

  /** Copies in as much of `input` as fits, and returns that count. `keep` bytes before `position` must survive. */
  append(input: Uint8Array, keep: number): number {
    if (this.end === this.capacity) this.slide(this.position - Math.max(keep, this.size));
    const taken = input.subarray(0, this.capacity - this.end);
    this.bytes.set(taken, this.end);
    this.end += taken.length;
    return taken.length;
  }

  /** The first position with too few bytes after it to hash. */
  hashableEnd(): number {
    return this.end - this.hashLength + 1;
  }

  /**
   * Hashes every position before `stop`, which is at most a step ahead, and at most `hashableEnd()`. Doing a whole step
   * in a loop of its own is much faster than hashing while parsing: it has no branch to mispredict.
   */
  linkUpTo(stop: number): void {
    const oldest = this.position - this.size;
    const start = Math.max(this.hashed, oldest);
    if (start >= stop) return;
    if (stop - this.linkStart > this.links.length) {
      if (start > oldest) this.links.copyWithin(0, oldest - this.linkStart, start - this.linkStart);
      this.linkStart = oldest;
    }
    for (let at = start; at < stop; at += ROUNDS_PER_CALL) linkAll(at, Math.min(at + ROUNDS_PER_CALL, stop));
    this.hashed = stop;
  }

  private slide(shift: number): void {
    this.bytes.copyWithin(0, shift, this.end);
    this.base += shift;
    this.position -= shift;
    this.end -= shift;
    this.hashed -= shift;
    this.linkStart -= shift;
    this.historyStart = Math.max(this.historyStart - shift, 0);
    // Triggered by this stream's length alone, so that the output cannot depend on what ran before.
    this.slidSinceRehash += shift;
    if (this.slidSinceRehash > Base.Limit) this.rehash();
  }
}

/** Makes `stamp`, a position plus the base, the head of its chain, and returns its link. */
const push = (head: Int32Array, hash: number, stamp: number): number => {
  const gap = (stamp - head[hash]) | 0;
  head[hash] = stamp;
  // Saturates without a branch, which would be unpredictable.
  return gap | ((Hash.NoLink - gap) >> 31);
};

function linkAll(start: number, stop: number): void {
  const { window } = active.deflater;
  const { view, head, links } = window;
  const base = window.base | 0;
  const shift = window.hashShift | 0;
  const multiplier = window.hashLength > Limit.MinMatch ? Hash.WordMultiplier : 0;
  const toLast = (window.hashLength - Limit.MinMatch) | 0;
  let position = start | 0;
  let slot = (start - window.linkStart) | 0;
  // Four at a time, but for the last: a second loop that had never run would throw away the compiled code.
  for (const groupsEnd = (stop - 4) | 0; position < groupsEnd; position = (position + 4) | 0, slot = (slot + 4) | 0) {
    const stamp = (position + base) | 0;
    const first = hashAt(view, position, multiplier, toLast, shift);
    const second = hashAt(view, (position + 1) | 0, multiplier, toLast, shift);
    const third = hashAt(view, (position + 2) | 0, multiplier, toLast, shift);
    const fourth = hashAt(view, (position + 3) | 0, multiplier, toLast, shift);
    links[slot] = push(head, first, stamp);
    links[(slot + 1) | 0] = push(head, second, (stamp + 1) | 0);
    links[(slot + 2) | 0] = push(head, third, (stamp + 2) | 0);
    links[(slot + 3) | 0] = push(head, fourth, (stamp + 3) | 0);
  }
  for (; position < stop; position++) {
    links[slot++] = push(head, hashAt(view, position, multiplier, toLast, shift), position + base);
  }
}
