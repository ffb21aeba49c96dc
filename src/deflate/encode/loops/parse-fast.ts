import { Limit } from '../../format.js';
import { Size } from '../geometry.js';
import { extendMatch, Hash, hashAt, type HashTable, type WindowCursor } from './hash.js';
import type { EncoderMemory } from './memory.js';
import { putLiteral, putMatch, type TokenCursor } from './token.js';

export type FastParser = (window: WindowCursor, tokens: TokenCursor, table: HashTable, stop: number) => void;

/** Level 1: one probe per position, and every match found is taken. It keeps no chains. */
export function bindFastParser(memory: EncoderMemory): FastParser {
  return function parseFast(window, tokens, table, stop): void {
    const { view, cells } = memory;
    const { head } = table;
    const base = table.base | 0;
    const shift = window.hashShift | 0;
    const toLast = (window.hashLength - Limit.MinMatch) | 0;
    const windowSize = window.size | 0;
    const end = window.end | 0;
    const hashableEnd = (end - window.hashLength + 1) | 0;
    let position = window.position | 0;
    let cell = tokens.end | 0;
    stop |= 0;

    for (; position < stop; cell = (cell + 1) | 0) {
      const word = view.getInt32(position, true);
      const hash = hashAt(view, position, Hash.WordMultiplier, toLast, shift);
      const stamp = (position + base) | 0;
      const distance = (stamp - head[hash]) | 0;
      head[hash] = stamp;
      // All ones if the candidate is out of reach. Folding that into the comparison saves an unpredictable branch.
      const tooFar = (windowSize - distance) >> 31;
      const candidate = (position - distance) & ~tooFar;
      if ((view.getInt32(candidate, true) ^ word) | tooFar) {
        putLiteral(cells, cell, word & 0xff);
        position = (position + 1) | 0;
        continue;
      }
      const length = extendMatch(view, candidate, position, Size.Word, Math.min((end - position) | 0, Limit.MaxMatch));
      putMatch(cells, cell, length, distance);

      // Of the positions inside a match, the second and the last are the most worth remembering.
      const second = (position + 1) | 0;
      position = (position + length) | 0;
      if (position <= hashableEnd) {
        const last = (position - 1) | 0;
        head[hashAt(view, second, Hash.WordMultiplier, toLast, shift)] = second + base;
        head[hashAt(view, last, Hash.WordMultiplier, toLast, shift)] = last + base;
      }
    }
    window.position = position;
    tokens.end = cell;
  };
}
