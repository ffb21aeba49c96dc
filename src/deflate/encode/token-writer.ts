import { Distance, distanceExtraBits, lengthBase, lengthExtraBits, Limit, LitLen, Slot } from '../format.js';
import type { Slab } from '../slab.js';
import type { BitWriter } from './bit-writer.js';
import { Token, type Tokens } from './tokens.js';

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
  Count = FirstDistance + Distance.Usable,
}

/** With 13 extra bits and 7 bits waiting, a distance still fits one word. This costs next to nothing in size. */
export const MAX_DISTANCE_CODEWORD: number = 11;

/** Writes a block's tokens, given a codeword for each symbol that they use. */
export class TokenWriter {
  private readonly codes: Int32Array;
  private endOfBlock: number = 0;

  constructor(slab: Slab) {
    this.codes = slab(Int32Array, Code.Count);
  }

  /** Slots must come in order: symbol 284 also fills the place of length 258, and symbol 285 then takes it over. */
  setCodeword(slot: number, codeword: number, length: number): void {
    const { codes } = this;
    const code = (codeword << Code.ValueShift) | length;
    if (slot < LitLen.EndOfBlock) {
      codes[slot] = code;
    } else if (slot === LitLen.EndOfBlock) {
      this.endOfBlock = code;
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

  write(writer: BitWriter, tokens: Tokens): void {
    writeTokens(writer, this.codes, tokens.cells, tokens.blockEnd);
    writer.put(this.endOfBlock >> Code.ValueShift, this.endOfBlock & Code.BitsMask);
  }
}

/** `BitWriter.put` for every token, with its state in locals. */
function writeTokens(writer: BitWriter, codes: Int32Array, cells: Int32Array, cellsEnd: number): void {
  const { view } = writer;
  let end = writer.end | 0;
  let bits = writer.bits | 0;
  let bitCount = writer.bitCount | 0;
  cellsEnd |= 0;
  for (let cell: number = Token.FirstCell; cell < cellsEnd; cell = (cell + 1) | 0) {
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
