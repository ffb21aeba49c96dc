import { BlockType, Distance, fixedCodeLength, Limit, LitLen, Slot, slotExtraBits } from '../../format.js';
import { huffmanCode, type HuffmanCode, reverseBits } from '../loops/huffman.js';
import { MAX_DISTANCE_CODEWORD, setTokenCode } from '../loops/token-encoder.js';
import { Code, Token } from '../loops/token.js';
import { type EncoderWorkspace, ROUNDS_PER_CALL } from '../loops/workspace.js';
import type { Tokens } from '../tokens.js';
import type { BitBuffer } from './bit-buffer.js';
import { DynamicHeader } from './dynamic-header.js';

const enum Bits {
  BlockHeader = 3,
  StoredLengths = 32,
  FixedEndOfBlock = 7,
}

/** Writes each block as the cheapest of stored, fixed and dynamic. */
export class BlockEncoder {
  private type: BlockType = BlockType.Stored;
  private fixedBits: number = 0;
  private dynamicBits: number = 0;
  private readonly litLen: HuffmanCode = huffmanCode(0, LitLen.Usable, Limit.MaxCodeLength);
  private readonly distance: HuffmanCode = huffmanCode(Slot.FirstDistance, Distance.Usable, MAX_DISTANCE_CODEWORD);
  private readonly header: DynamicHeader;

  constructor(
    private readonly workspace: EncoderWorkspace,
    private readonly output: BitBuffer,
  ) {
    this.header = new DynamicHeader(workspace);
  }

  /** Chooses how to write the settled block of `tokens`, and returns its size in bits. */
  plan({ blockCounts, blockBytes }: Tokens, mayBeDynamic: boolean): number {
    blockCounts[LitLen.EndOfBlock] = 1;
    this.fixedBits = this.dynamicBits = Bits.BlockHeader;
    this.planCode(this.litLen);
    this.planCode(this.distance);
    const fixed = this.fixedBits;
    const dynamic = mayBeDynamic ? this.dynamicBits + this.header.plan(this.litLen, this.distance) : fixed;

    // Each stored piece is aligned after its header: the first from wherever the stream stands, later ones from a
    // byte's start.
    const pieces = Math.ceil(blockBytes / Limit.MaxStoredLength) || 1;
    const firstHeader = Bits.BlockHeader + (-(this.output.bitCount + Bits.BlockHeader) & 7);
    const stored = firstHeader + 8 * (pieces - 1) + pieces * Bits.StoredLengths + 8 * blockBytes;

    const cheapest = Math.min(stored, fixed, dynamic);
    this.type = cheapest === fixed ? BlockType.Fixed : cheapest === stored ? BlockType.Stored : BlockType.Dynamic;
    return cheapest;
  }

  /** Writes the block just planned. Its input ends at `inputEnd`, and is still there if the block is to be stored. */
  write(tokens: Tokens, input: Uint8Array, inputEnd: number, isLast: boolean): void {
    const { type } = this;
    if (type === BlockType.Stored) return this.writeStored(input, inputEnd - tokens.blockBytes, inputEnd, isLast);
    this.putHeader(type, isLast);
    if (type === BlockType.Dynamic) this.header.encode(this.output);
    this.useCode(this.litLen);
    this.useCode(this.distance);
    for (let cell: number = Token.FirstCell; cell < tokens.blockEnd; cell += ROUNDS_PER_CALL) {
      this.workspace.encodeTokens(this.output, cell, Math.min(cell + ROUNDS_PER_CALL, tokens.blockEnd));
    }
    const end = this.workspace.memory.tokenCodes[Code.EndOfBlock];
    this.output.put(end >> Code.ValueShift, end & Code.BitsMask);
  }

  /** With no bytes, this writes the marker of a sync flush. */
  writeStored(input: Uint8Array, start: number, end: number, isLast: boolean): void {
    const { output } = this;
    do {
      const length = Math.min(end - start, Limit.MaxStoredLength);
      this.putHeader(BlockType.Stored, isLast && start + length === end);
      output.align();
      output.put(length, 16);
      output.put(length ^ 0xffff, 16);
      output.putBytes(input.subarray(start, (start += length)));
    } while (start < end);
  }

  /** The marker of a partial flush: ten bits, enough to push the block before it out whole. */
  writeEmptyFixed(): void {
    this.putHeader(BlockType.Fixed, false);
    this.output.put(0, Bits.FixedEndOfBlock);
  }

  private putHeader(type: BlockType, isLast: boolean): void {
    this.output.put((type << 1) | (isLast ? 1 : 0), Bits.BlockHeader);
  }

  private planCode(code: HuffmanCode): void {
    this.workspace.huffman.chooseLengths(code);
    const { counts, used, lengths } = this.workspace.memory.codebook;
    let { fixedBits, dynamicBits } = this;
    for (let at = code.firstSlot; at < code.usedEnd; at++) {
      const slot = used[at];
      const extraBits = slotExtraBits(slot);
      fixedBits += counts[slot] * (fixedCodeLength(slot) + extraBits);
      dynamicBits += counts[slot] * (lengths[slot] + extraBits);
    }
    this.fixedBits = fixedBits;
    this.dynamicBits = dynamicBits;
  }

  /** Hands the token encoder a codeword for each of the code's symbols: its own, or the fixed one. */
  private useCode(code: HuffmanCode): void {
    const { codebook, tokenCodes } = this.workspace.memory;
    const { used, lengths, codewords } = codebook;
    const isFixed = this.type === BlockType.Fixed;
    if (!isFixed) this.workspace.huffman.assignCodewords(code);
    for (let at = code.firstSlot; at < code.usedEnd; at++) {
      const slot = used[at];
      const length = isFixed ? fixedCodeLength(slot) : lengths[slot];
      setTokenCode(tokenCodes, slot, isFixed ? reverseBits(fixedCodeword(slot), length) : codewords[slot], length);
    }
  }
}

/** RFC 1951, section 3.2.6. */
function fixedCodeword(slot: number): number {
  if (slot < 144) return 0x30 + slot;
  if (slot < 256) return 0x190 + slot - 144;
  if (slot < 280) return slot - 256;
  return slot < Slot.FirstDistance ? 0xc0 + slot - 280 : slot - Slot.FirstDistance;
}
