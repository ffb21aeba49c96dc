import { Distance, Limit, LitLen, Slot } from '../../format.js';

/**
 * A literal's token is its byte. A match's token is:
 *
 *     bits 14-28   distance - 1
 *     bits 9-13    the distance symbol
 *     bit  8       Match
 *     bits 0-7     length - 3
 */
export const enum Token {
  Match = 1 << 8,
  LitLenMask = (1 << 9) - 1,
  DistanceSymbolShift = 9,
  DistanceSymbolMask = 31,
  DistanceShift = 14,
  FirstCell = Slot.Count,
}

interface TokenSteps {
  lengthSymbol(length: number): number;
  distanceSymbol(distance: number): number;
  putLiteral(cells: Int32Array, cell: number, byte: number): void;
  putMatch(cells: Int32Array, cell: number, length: number, distance: number): void;
}

/**
 * A bundler turns module-level constants into variables, which V8 then checks at every call. That makes encoding 5%
 * slower. So these helpers are constants within a function, and each loop takes them into constants of its own.
 */
export const TOKEN_STEPS: TokenSteps = /* @__PURE__ */ ((): TokenSteps => {
  const lengthSymbol = (length: number): number => {
    const index = (length - Limit.MinMatch) | 0;
    const extraBits = (29 - Math.clz32(index | 4)) | 0;
    // The last term gives length 258 its own symbol.
    return (LitLen.FirstLength + (extraBits << 2) + (index >> extraBits) + ((index + 1) >> 8)) | 0;
  };

  const distanceSymbol = (distance: number): number => {
    const extraBits = (30 - Math.clz32((distance - 1) | 2)) | 0;
    return ((extraBits << 1) + ((distance - 1) >> extraBits)) | 0;
  };

  /** Counts a literal and stores its token at `cell`. */
  const putLiteral = (cells: Int32Array, cell: number, byte: number): void => {
    cells[byte] = (cells[byte] + 1) | 0;
    cells[cell] = byte;
  };

  /** Counts a match and stores its token at `cell`. */
  const putMatch = (cells: Int32Array, cell: number, length: number, distance: number): void => {
    const lengthSlot = lengthSymbol(length);
    const symbol = distanceSymbol(distance);
    const distanceSlot = (Slot.FirstDistance + symbol) | 0;
    cells[lengthSlot] = (cells[lengthSlot] + 1) | 0;
    cells[distanceSlot] = (cells[distanceSlot] + 1) | 0;
    cells[cell] =
      (length + (Token.Match - Limit.MinMatch)) |
      (symbol << Token.DistanceSymbolShift) |
      ((distance - 1) << Token.DistanceShift);
  };

  return { lengthSymbol, distanceSymbol, putLiteral, putMatch };
})();

/** Where the next token goes. */
export interface TokenCursor {
  end: number;
}

/**
 * What the token loop looks up, by a token's low nine bits or, from `FirstDistance`, by its distance symbol:
 *
 *     bits 10-29   the codeword, followed for a length by its extra bits
 *     bits 5-9     for a distance, the length of the codeword
 *     bits 0-4     the length of codeword and extra bits
 */
export const enum Code {
  BitsMask = 31,
  CodeLengthShift = 5,
  ValueShift = 10,
  FirstDistance = Token.LitLenMask + 1,
  EndOfBlock = FirstDistance + Distance.Usable,
  Count = EndOfBlock + 1,
}
