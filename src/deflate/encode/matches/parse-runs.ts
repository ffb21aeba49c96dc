import { Limit } from '../../format.js';
import { HASH_STEPS, type WindowCursor } from '../loops/hash.js';
import type { EncoderMemory } from '../loops/memory.js';
import { TOKEN_STEPS, type TokenCursor } from '../loops/token.js';

/** The 'rle' strategy: matches at distance one only. */
export function parseRuns(
  { bytes, view, cells }: EncoderMemory,
  window: WindowCursor,
  tokens: TokenCursor,
  stop: number,
): void {
  const { extendMatch } = HASH_STEPS;
  const { putLiteral, putMatch } = TOKEN_STEPS;
  const { end, historyStart } = window;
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
