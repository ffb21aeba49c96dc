import { Limit } from '../../format.js';
import type { Settings } from '../levels.js';
import { HASH_STEPS } from '../loops/hash.js';
import { Listed, type OptimalMemory } from './optimal-memory.js';
import type { Window } from './window.js';

/** Lists the matches of each position up to `stop`. The positions must be linked up to a longest match past `stop`. */
export function listMatches(
  memory: OptimalMemory,
  window: Window,
  stop: number,
  { depth, niceLength }: Settings,
): void {
  const { matches, matchCounts } = memory;
  matchCounts.fill(0);
  for (let index = 0; window.position + index < stop;) {
    const count = (matchCounts[index] = search(matches, window, index, depth, niceLength));
    const longest = count && matches[index * Listed.PerPosition + count - 1] & Listed.LengthMask;
    // Inside a very long match, other choices gain too little to be worth a search.
    index += longest >= niceLength ? longest : 1;
  }
}

/** Walks the chains as the lazy parser does, but keeps every improvement. Returns how many are listed. */
function search(matches: Int32Array, window: Window, index: number, depth: number, niceLength: number): number {
  const { extendMatch } = HASH_STEPS;
  const { view, links } = window.memory;
  const { hashLength } = window;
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
