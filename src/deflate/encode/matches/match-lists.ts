import { Limit } from '../../format.js';
import type { Slab } from '../../slab.js';
import { active } from '../active.js';
import type { Settings } from '../levels.js';
import { extendMatch, type Window } from './window.js';

/** A listed match is its distance, then its length. */
export const enum Listed {
  DistanceShift = 9,
  LengthMask = (1 << DistanceShift) - 1,
  /** Room per position. When a list is full, a longer match replaces its last. */
  PerPosition = 8,
}

/** For each position of a step, its matches in order of rising length, each the nearest of that length. */
export class MatchLists {
  readonly matches: Int32Array;
  readonly counts: Uint8Array;

  constructor(slab: Slab, stepLength: number) {
    this.matches = slab(Int32Array, stepLength * Listed.PerPosition);
    this.counts = slab(Uint8Array, stepLength);
  }

  fill(window: Window, stop: number, { depth, niceLength }: Settings): void {
    const { counts, matches } = this;
    window.linkUpTo(Math.min(stop + Limit.MaxMatch, window.hashableEnd()));
    counts.fill(0);
    for (let index = 0; window.position + index < stop;) {
      const count = (counts[index] = this.search(index, depth, niceLength));
      const longest = count && matches[index * Listed.PerPosition + count - 1] & Listed.LengthMask;
      // Inside a very long match, other choices gain too little to be worth a search.
      index += longest >= niceLength ? longest : 1;
    }
  }

  /** Walks the chains as the lazy parser does, but keeps every improvement. Returns how many are listed. */
  private search(index: number, depth: number, niceLength: number): number {
    const { window } = active.deflater;
    const { view, links, hashLength } = window;
    const { matches } = this;
    const position = window.position + index;
    const list = index * Listed.PerPosition;
    const here = position - window.linkStart;
    const maxDistance = Math.min(position - window.historyStart, window.size);
    const maxLength = Math.min(window.end - position, Limit.MaxMatch);
    let count = 0;
    let length = hashLength - 1;
    for (let anchor = here, reach = links[here]; depth && reach <= maxDistance; depth--) {
      let nextReach = reach + links[anchor - reach];
      const probe = position + length - 1;
      if (view.getUint16(probe - reach, true) === view.getUint16(probe, true)) {
        const found = extendMatch(view, position - reach, position, 0, maxLength);
        if (found > length) {
          length = found;
          if (count < Listed.PerPosition) count++;
          matches[list + count - 1] = (reach << Listed.DistanceShift) | length;
          if (length >= niceLength || length === maxLength) break;
          const tail = here + length + 1 - hashLength;
          if (links[tail] > nextReach) nextReach = links[(anchor = tail)];
        }
      }
      reach = nextReach;
    }
    return count;
  }
}
