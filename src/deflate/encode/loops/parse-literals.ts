import type { WindowCursor } from './hash.js';
import type { EncoderMemory } from './memory.js';
import { TOKEN_STEPS, type TokenCursor } from './token.js';

export type LiteralParser = (window: WindowCursor, tokens: TokenCursor, stop: number) => void;

/**
 * The 'huffman-only' strategy, incompressible stretches, and the last bytes before a flush, which are too few to hash.
 */
export function bindLiteralParser(memory: EncoderMemory): LiteralParser {
  const { putLiteral } = TOKEN_STEPS;

  return function parseLiterals(window, tokens, stop): void {
    const { view, cells } = memory;
    let position = window.position | 0;
    let cell = tokens.end | 0;
    for (const wordsEnd = (stop - 3) | 0; position < wordsEnd; position = (position + 4) | 0, cell = (cell + 4) | 0) {
      const word = view.getInt32(position, true);
      putLiteral(cells, cell, word & 0xff);
      putLiteral(cells, (cell + 1) | 0, (word >> 8) & 0xff);
      putLiteral(cells, (cell + 2) | 0, (word >> 16) & 0xff);
      putLiteral(cells, (cell + 3) | 0, word >>> 24);
    }
    while (position < stop) putLiteral(cells, cell++, view.getUint8(position++));
    window.position = position;
    tokens.end = cell;
  };
}
