import { lengthBase, lengthExtraBits, Limit, LitLen } from '../../format.js';
import type { EncoderMemory } from './memory.js';
import { Code, Token } from './token.js';

/**
 * Distance codewords are limited to this length, so that one with 13 extra bits fits a 32-bit word after 7 waiting
 * bits. The limit costs next to nothing in size.
 */
export const MAX_DISTANCE_CODEWORD: number = 11;

/**
 * Enters the end-of-block symbol or a length symbol. They must come in order: symbol 284 also fills the place of length
 * 258, and symbol 285 then takes it over.
 */
export function setLengthCode(codes: Int32Array, slot: number, codeword: number, length: number): void {
  const code = (codeword << Code.ValueShift) | length;
  if (slot === LitLen.EndOfBlock) return void (codes[Code.EndOfBlock] = code);
  const first = Token.Match + lengthBase(slot) - Limit.MinMatch;
  const extraBits = lengthExtraBits(slot);
  for (let extra = 0; extra < 1 << extraBits; extra++) {
    codes[first + extra] = (code + extraBits) | (extra << (length + Code.ValueShift));
  }
}

/** Where the next bits go: after `end` whole bytes, and `bitCount` more bits that wait in `bits`. */
export interface BitCursor {
  end: number;
  bits: number;
  bitCount: number;
}

/** Appends at most 24 bits. */
export function putBits(view: DataView, output: BitCursor, value: number, count: number): void {
  const bits = output.bits | (value << output.bitCount);
  const bitCount = output.bitCount + count;
  view.setInt32(output.end, bits, true);
  output.end += bitCount >> 3;
  output.bits = bits >> (bitCount & 24);
  output.bitCount = bitCount & 7;
}

export type TokenEncoder = (output: BitCursor, cellsStart: number, cellsEnd: number) => void;

/** `putBits` for every token, with its state in locals. */
export function bindTokenEncoder(memory: EncoderMemory): TokenEncoder {
  return function encodeTokens(output, cellsStart, cellsEnd): void {
    const { outputView: view, cells, tokenCodes: codes } = memory;
    let end = output.end | 0;
    let bits = output.bits | 0;
    let bitCount = output.bitCount | 0;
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
    output.end = end;
    output.bits = bits;
    output.bitCount = bitCount;
  };
}
