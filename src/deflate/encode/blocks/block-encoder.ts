import { BlockType, Distance, fixedCodeLength, Limit, LitLen, Slot, slotExtraBits } from '../../format.js';
import type { Slab } from '../../slab.js';
import { active } from '../active.js';
import { HuffmanCode, reverseBits } from '../loops/huffman.js';
import { MAX_DISTANCE_CODEWORD, setTokenCode, writeTokens } from '../loops/token-encoder.js';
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
  private readonly litLen: HuffmanCode = new HuffmanCode(0, LitLen.Usable, Limit.MaxCodeLength);
  private readonly distance: HuffmanCode = new HuffmanCode(Slot.FirstDistance, Distance.Usable, MAX_DISTANCE_CODEWORD);
  private readonly header: DynamicHeader;

  constructor(
    slab: Slab,
    private readonly writer: BitBuffer,
  ) {
    this.header = new DynamicHeader(slab);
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
    const firstHeader = Bits.BlockHeader + (-(this.writer.bitCount + Bits.BlockHeader) & 7);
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
    if (type === BlockType.Dynamic) this.header.write();
    this.useCode(this.litLen);
    this.useCode(this.distance);
    writeTokens();
  }

  /** With no bytes, this writes the marker of a sync flush. */
  writeStored(input: Uint8Array, start: number, end: number, isLast: boolean): void {
    const { writer } = this;
    do {
      const length = Math.min(end - start, Limit.MaxStoredLength);
      this.putHeader(BlockType.Stored, isLast && start + length === end);
      writer.align();
      writer.put(length, 16);
      writer.put(length ^ 0xffff, 16);
      writer.putBytes(input.subarray(start, (start += length)));
    } while (start < end);
  }

  /** The marker of a partial flush: ten bits, enough to push the block before it out whole. */
  writeEmptyFixed(): void {
    this.putHeader(BlockType.Fixed, false);
    this.writer.put(0, Bits.FixedEndOfBlock);
  }

  private putHeader(type: BlockType, isLast: boolean): void {
    this.writer.put((type << 1) | (isLast ? 1 : 0), Bits.BlockHeader);
  }

  private planCode(code: HuffmanCode): void {
    code.chooseLengths();
    const { used, lengths } = active.deflater.codebook;
    const counts = active.deflater.tokens.blockCounts;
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

  /** Hands the token writer a codeword for each of the code's symbols: its own, or the fixed one. */
  private useCode(code: HuffmanCode): void {
    const { used, lengths, codewords } = active.deflater.codebook;
    const isFixed = this.type === BlockType.Fixed;
    if (!isFixed) code.assignCodewords();
    for (let at = code.firstSlot; at < code.usedEnd; at++) {
      const slot = used[at];
      const length = isFixed ? fixedCodeLength(slot) : lengths[slot];
      setTokenCode(slot, isFixed ? reverseBits(fixedCodeword(slot), length) : codewords[slot], length);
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
