import { NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { wordView } from '../../io/memory.js';
import { Limit, Precode, Slot } from '../format.js';
import type { Tenant } from '../tenancy.js';
import { BlockDecoder, Pause } from './block-decoder.js';
import { sharedDecoderWorkspace } from './loops/workspace.js';
import { startAtBit } from './restart.js';

/** Where the fields of a dynamic block's header start, in bits. */
const enum Field {
  Type = 1,
  LitLenCount = 3,
  DistanceCount = 8,
  PrecodeCount = 13,
  PrecodeLengths = 17,
}

export const enum Search {
  /** No header is longer: each code length costs at most one longest codeword of the precode. */
  MaxHeaderBytes = (Field.PrecodeLengths + 3 * Precode.Count + Slot.Count * Limit.MaxPrecodeLength + 2 * 7) >> 3,
  /** The quick tests read a word that starts with the seventeenth length of the precode. */
  QuickBytes = ((15 + Field.PrecodeLengths + 3 * 16) >> 3) + 4,
}

/** A complete precode fills this much room, counted in its longest codewords. */
const WHOLE_PRECODE: number = 1 << Limit.MaxPrecodeLength;

/** Reads a header as any decoder would, and decodes nothing. */
class HeaderReader extends BlockDecoder {
  override pause: Pause = Pause.AlsoAfterHeaders;

  acceptsAt(bytes: Uint8Array, bit: number): boolean {
    const first = Math.floor(bit / 8);
    const io = transfer(bytes.subarray(first, first + Search.MaxHeaderBytes), NO_BYTES);
    this.workspace.admit(this as Tenant);
    this.reset();
    startAtBit(this, io, bit & 7);
    return this.decodeBlocks(io, NO_BYTES, 0) === Stop.Paused;
  }
}

/**
 * Finds where dynamic blocks start, in DEFLATE data of which nothing else is known. A header is so redundant that noise
 * passes for one only about once in tens of megabytes. Stored and fixed blocks have too little to be told from noise.
 */
export class BlockFinder {
  private readonly reader: HeaderReader = new HeaderReader(sharedDecoderWorkspace(), Limit.MaxDistance);
  /** Indexed by four 3-bit lengths of a precode: how much of `WHOLE_PRECODE` their codewords take. */
  private readonly roomOfFour: Uint16Array = new Uint16Array(1 << 12);

  constructor() {
    for (let lengths = 1; lengths < this.roomOfFour.length; lengths++) {
      this.roomOfFour[lengths] = this.roomOfFour[lengths >> 3] + (lengths & 7 && WHOLE_PRECODE >> (lengths & 7));
    }
  }

  /**
   * The first bit from `start` and before `end` at which a valid header lies whole in `bytes`, or -1. `bytes` is shorter
   * than 256 MiB, so that its bits can be counted in 31.
   */
  find(bytes: Uint8Array, start: number, end: number): number {
    const view = wordView(bytes);
    const lastByte = Math.min((end - 1) >> 3, bytes.length - Search.QuickBytes);
    for (let byte = start >> 3; byte <= lastByte; byte += 2) {
      // This tests sixteen bit positions at once. A position passes if the block type there is dynamic, and neither the
      // literal/length count nor the distance count is 30 or 31, which are too large.
      const word = view.getInt32(byte, true);
      const fourOnes = word & (word >> 1) & (word >> 2) & (word >> 3);
      const tooMany = (fourOnes >> (Field.LitLenCount + 1)) | (fourOnes >> (Field.DistanceCount + 1));
      let places = ~(word >> Field.Type) & (word >> (Field.Type + 1)) & ~tooMany & 0xffff;
      for (; places; places &= places - 1) {
        const bit = (byte << 3) + 31 - Math.clz32(places & -places);
        if (this.hasWholePrecode(view, bit) && bit >= start && bit < end && this.reader.acceptsAt(bytes, bit))
          return bit;
      }
    }
    return -1;
  }

  private hasWholePrecode(view: DataView, header: number): boolean {
    const { roomOfFour } = this;
    const width = 3 * ((bitsAt(view, header + Field.PrecodeCount) & 15) + Precode.MinSent);
    const first = bitsAt(view, header + Field.PrecodeLengths) & maskOfEight(width);
    const second = bitsAt(view, header + Field.PrecodeLengths + 24) & maskOfEight(width - 24);
    const third = bitsAt(view, header + Field.PrecodeLengths + 48) & maskOfEight(width - 48);
    const room = roomOfFour[first & 0xfff] + roomOfFour[first >> 12] + roomOfFour[second & 0xfff];
    return room + roomOfFour[second >> 12] + roomOfFour[third] === WHOLE_PRECODE;
  }
}

/** The input from `bit` on. At least the low 25 bits of the result are valid. */
function bitsAt(view: DataView, bit: number): number {
  return view.getInt32(bit >> 3, true) >> (bit & 7);
}

/**
 * A mask for as many of eight 3-bit lengths as lie within `width` bits. It avoids a branch, which would be
 * unpredictable.
 */
function maskOfEight(width: number): number {
  return (~(-1 << width) | ((24 - width) >> 31)) & ~(width >> 31) & 0xffffff;
}
