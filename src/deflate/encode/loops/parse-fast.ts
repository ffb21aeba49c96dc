import { Limit } from '../../format.js';
import { Size } from '../geometry.js';
import { Hash, HASH_STEPS, type HashTable, type WindowCursor } from './hash.js';
import type { EncoderMemory } from './memory.js';
import { TOKEN_STEPS, type TokenCursor } from './token.js';

export const enum FastHash {
  Length = 6,
  /** A table smaller than memory allows stays in a nearer cache. */
  Bits = 14,
}

export type FastParser = (window: WindowCursor, tokens: TokenCursor, table: HashTable, stop: number) => void;

/**
 * Level 1: one probe per position, and every match found is taken. It keeps no chains. Its table must be the one in the
 * workspace: see `Resources.seat`.
 */
export function bindFastParser(memory: EncoderMemory): FastParser {
  const { extendMatch, hashAt, hashOf, mismatch } = HASH_STEPS;
  const { putLiteral, putMatch } = TOKEN_STEPS;

  return function parseFast(window, tokens, table, stop): void {
    const { view, cells, head } = memory;
    const base = table.base | 0;
    const shift = window.hashShift | 0;
    const toLast = FastHash.Length - Limit.MinMatch;
    const windowSize = window.size | 0;
    const end = window.end | 0;
    const hashableEnd = (end - window.hashLength + 1) | 0;
    let position = window.position | 0;
    let cell = tokens.end | 0;
    stop |= 0;

    for (; position < stop; cell = (cell + 1) | 0) {
      const word = view.getInt32(position, true);
      const hash = hashOf(word, view.getInt32((position + toLast) | 0, true), Hash.WordMultiplier, shift);
      const stamp = (position + base) | 0;
      const distance = (stamp - head[hash]) | 0;
      head[hash] = stamp;
      if (mismatch(view, position, word, distance, windowSize)) {
        putLiteral(cells, cell, word & 0xff);
        position = (position + 1) | 0;
        continue;
      }
      const maxLength = Math.min((end - position) | 0, Limit.MaxMatch);
      const length = extendMatch(view, (position - distance) | 0, position, Size.Word, maxLength);
      putMatch(cells, cell, length, distance);

      // Of the positions inside a match, the second and the last are the most worth remembering.
      const second = (position + 1) | 0;
      position = (position + length) | 0;
      if (position <= hashableEnd) {
        const last = (position - 1) | 0;
        head[hashAt(view, second, Hash.WordMultiplier, toLast, shift)] = (second + base) | 0;
        head[hashAt(view, last, Hash.WordMultiplier, toLast, shift)] = (last + base) | 0;
      }
    }
    window.position = position;
    tokens.end = cell;
  };
}
