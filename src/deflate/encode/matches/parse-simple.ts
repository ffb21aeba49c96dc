import { Limit } from '../../format.js';
import { active } from '../active.js';
import { putLiteral, putMatch } from '../tokens.js';
import { extendMatch } from './window.js';

// Each parser turns the bytes from `window.position` up to `stop` into tokens. A last match may run past `stop`.

/**
 * The 'huffman-only' strategy, incompressible stretches, and the last bytes before a flush, which are too few to hash.
 */
export function parseLiterals(stop: number): void {
  const { window, tokens } = active.deflater;
  const { bytes, view } = window;
  const { cells } = tokens;
  let position = window.position | 0;
  let cell = tokens.end | 0;
  for (const wordsEnd = (stop - 3) | 0; position < wordsEnd; position = (position + 4) | 0, cell = (cell + 4) | 0) {
    const word = view.getInt32(position, true);
    putLiteral(cells, cell, word & 0xff);
    putLiteral(cells, (cell + 1) | 0, (word >> 8) & 0xff);
    putLiteral(cells, (cell + 2) | 0, (word >> 16) & 0xff);
    putLiteral(cells, (cell + 3) | 0, word >>> 24);
  }
  while (position < stop) putLiteral(cells, cell++, bytes[position++]);
  window.position = position;
  tokens.end = cell;
}

/** The 'rle' strategy: matches at distance one only. */
export function parseRuns(stop: number): void {
  const { window, tokens } = active.deflater;
  const { bytes, view, end, historyStart } = window;
  const { cells } = tokens;
  let { position } = window;
  while (position < stop) {
    const repeats = position > historyStart && bytes[position] === bytes[position - 1];
    const length = repeats ? extendMatch(view, position - 1, position, 0, Math.min(end - position, Limit.MaxMatch)) : 0;
    if (length >= Limit.MinMatch) {
      putMatch(cells, tokens.end++, length, 1);
      position += length;
    } else {
      putLiteral(cells, tokens.end++, bytes[position++]);
    }
  }
  window.position = position;
}
