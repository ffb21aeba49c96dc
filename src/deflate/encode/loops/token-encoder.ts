import { Distance, distanceExtraBits, lengthBase, lengthExtraBits, Limit, LitLen, Slot } from '../../format.js';
import type { Slab } from '../../slab.js';
import { active, ROUNDS_PER_CALL } from '../active.js';
import { Token } from '../tokens.js';

/**
 * What the token loop looks up, by a token's low nine bits or, from `FirstDistance`, by its distance symbol:
 *
 *     bits 10-29   the codeword, followed for a length by its extra bits
 *     bits 5-9     for a distance, the length of the codeword
 *     bits 0-4     the length of codeword and extra bits
 */
const enum Code {
  BitsMask = 31,
  CodeLengthShift = 5,
  ValueShift = 10,
  FirstDistance = Token.LitLenMask + 1,
  EndOfBlock = FirstDistance + Distance.Usable,
  Count = EndOfBlock + 1,
}

/** With 13 extra bits and 7 bits waiting, a distance still fits one word. This costs next to nothing in size. */
export const MAX_DISTANCE_CODEWORD: number = 11;

export function createTokenCodes(slab: Slab): Int32Array {
  return slab(Int32Array, Code.Count);
}

/** Slots must come in order: symbol 284 also fills the place of length 258, and symbol 285 then takes it over. */
export function setTokenCode(slot: number, codeword: number, length: number): void {
  const codes = active.deflater.tokenCodes;
  const code = (codeword << Code.ValueShift) | length;
  if (slot < LitLen.EndOfBlock) {
    codes[slot] = code;
  } else if (slot === LitLen.EndOfBlock) {
    codes[Code.EndOfBlock] = code;
  } else if (slot < Slot.FirstDistance) {
    const first = Token.Match + lengthBase(slot) - Limit.MinMatch;
    const extraBits = lengthExtraBits(slot);
    for (let extra = 0; extra < 1 << extraBits; extra++) {
      codes[first + extra] = (code + extraBits) | (extra << (length + Code.ValueShift));
    }
  } else {
    const symbol = slot - Slot.FirstDistance;
    codes[Code.FirstDistance + symbol] = (code + distanceExtraBits(symbol)) | (length << Code.CodeLengthShift);
  }
}

/** Writes the settled block's tokens and its end. */
export function writeTokens(): void {
  const { writer, tokens, tokenCodes: codes } = active.deflater;
  for (let cell: number = Token.FirstCell; cell < tokens.blockEnd; cell += ROUNDS_PER_CALL) {
    putTokens(cell, Math.min(cell + ROUNDS_PER_CALL, tokens.blockEnd));
  }
  writer.put(codes[Code.EndOfBlock] >> Code.ValueShift, codes[Code.EndOfBlock] & Code.BitsMask);
}

/** `BitBuffer.put` for every token, with its state in locals. */
function putTokens(cellsStart: number, cellsEnd: number): void {
  const { writer, tokens, tokenCodes: codes } = active.deflater;
  const { view } = writer;
  const { cells } = tokens;
  let end = writer.end | 0;
  let bits = writer.bits | 0;
  let bitCount = writer.bitCount | 0;
  cellsEnd |= 0;
  for (let cell = cellsStart | 0; cell < cellsEnd; cell = (cell + 1) | 0) {
    const token = cells[cell];
    const code = codes[token & Token.LitLenMask];
    bits |= (code >> Code.ValueShift) << bitCount;
    bitCount = (bitCount + (code & Code.BitsMask)) | 0;
    if (token & Token.Match) {
      const distance = codes[Code.FirstDistance + ((token >> Token.DistanceSymbolShift) & Token.DistanceSymbolMask)];
      const extra = (token >> Token.DistanceShift) << (distance >> Code.CodeLengthShift);
      view.setInt32(end, bits, true);
      end = (end + (bitCount >> 3)) | 0;
      bits >>= bitCount & 24;
      bitCount &= 7;
      bits |= (((distance >> Code.ValueShift) | extra) & ~(-1 << distance)) << bitCount;
      bitCount = (bitCount + (distance & Code.BitsMask)) | 0;
    }
    view.setInt32(end, bits, true);
    end = (end + (bitCount >> 3)) | 0;
    bits >>= bitCount & 24;
    bitCount &= 7;
  }
  writer.end = end;
  writer.bits = bits;
  writer.bitCount = bitCount;
}
