import { Limit } from '../../format.js';
import { Size } from '../geometry.js';
import { Hash, HASH_STEPS, type HashTable, type WindowCursor } from './hash.js';
import type { EncoderMemory } from './memory.js';
import { TOKEN_STEPS, type TokenCursor } from './token.js';

export type BucketParser = (window: WindowCursor, tokens: TokenCursor, table: HashTable, stop: number) => void;

/** Level 2: as level 1, but it takes the longer of two candidates. */
export function bindBucketParser(memory: EncoderMemory): BucketParser {
  const { extendMatch, hashAt, hashOf, mismatch } = HASH_STEPS;
  const { putLiteral, putMatch } = TOKEN_STEPS;

  /** A bucket is two neighbouring entries of the table, the newer first. */
  const bucketAt = (view: DataView, position: number, toLast: number, shift: number): number =>
    hashAt(view, position, Hash.WordMultiplier, toLast, shift) & ~1;

  const remember = (head: Int32Array, bucket: number, stamp: number): void => {
    head[bucket | 1] = head[bucket];
    head[bucket] = stamp;
  };

  return function parseBuckets(window, tokens, table, stop): void {
    const { view, cells } = memory;
    const { head } = table;
    const base = table.base | 0;
    const shift = window.hashShift | 0;
    const toLast = (window.hashLength - Limit.MinMatch) | 0;
    const windowSize = window.size | 0;
    const end = window.end | 0;
    const hashableEnd = (end - window.hashLength + 1) | 0;
    let position = window.position | 0;
    const historyStart = window.historyStart | 0;
    const firstCell = tokens.end | 0;
    let cell = firstCell;
    stop |= 0;

    for (; position < stop; cell = (cell + 1) | 0) {
      const word = view.getInt32(position, true);
      const bucket = hashOf(word, view.getInt32((position + toLast) | 0, true), Hash.WordMultiplier, shift) & ~1;
      const stamp = (position + base) | 0;
      const newer = head[bucket];
      const near = (stamp - newer) | 0;
      const far = (stamp - head[bucket | 1]) | 0;
      head[bucket | 1] = newer;
      head[bucket] = stamp;

      const nearMisses = mismatch(view, position, word, near, windowSize);
      const farMisses = mismatch(view, position, word, far, windowSize);
      if (nearMisses && farMisses) {
        putLiteral(cells, cell, word & 0xff);
        position = (position + 1) | 0;
        continue;
      }

      const maxLength = Math.min((end - position) | 0, Limit.MaxMatch);
      let distance = nearMisses ? far : near;
      let length = extendMatch(view, (position - distance) | 0, position, Size.Word, maxLength);
      if (!(nearMisses | farMisses)) {
        // The far match can be longer only if it also matches the word that ends one byte past the near match.
        const probe = (position + length + 1 - Size.Word) | 0;
        if (view.getInt32((probe - far) | 0, true) === view.getInt32(probe, true)) {
          const farLength = extendMatch(view, (position - far) | 0, position, Size.Word, maxLength);
          if (farLength > length) {
            length = farLength;
            distance = far;
          }
        }
      }
      const second = (position + 1) | 0;

      // The table lacks most positions inside matches, so this match may really begin earlier. It is extended backwards
      // over the literals before it, whose tokens are simply their bytes.
      let before = (position - distance - 1) | 0;
      while (before >= historyStart && cells[(cell - 1) | 0] === view.getUint8(before)) {
        if (cell === firstCell || length === Limit.MaxMatch) break;
        cell = (cell - 1) | 0;
        cells[cells[cell]]--;
        before = (before - 1) | 0;
        position = (position - 1) | 0;
        length = (length + 1) | 0;
      }
      putMatch(cells, cell, length, distance);

      position = (position + length) | 0;
      if (position > hashableEnd) continue;
      const last = (position - 1) | 0;
      remember(head, bucketAt(view, second, toLast, shift), (second + base) | 0);
      remember(head, bucketAt(view, last, toLast, shift), (last + base) | 0);
    }

    window.position = position;
    tokens.end = cell;
  };
}
