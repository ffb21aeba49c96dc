import { BlockFinder, Search } from '../../deflate/decode/block-finder.js';
import { GzipMagic, Signature } from '../../frame/signature.js';
import { Flag, Offset } from '../../gz/header.js';
import type { Reader } from './reader.js';

/** A place in the source from which decoding can start. */
export interface Start {
  bit: number;
  /** A gzip header if so, and otherwise that of a dynamic block. */
  isMember: boolean;
}

/** Members are looked for this far ahead of blocks. More would be scanned again for each false start. */
const SEARCH_LENGTH: number = 1 << 13;

const enum Written {
  /** The operating systems that RFC 1952 lists, and those that zlib has added, end here. Only "unknown" lies above. */
  LastSystem = 19,
  UnknownSystem = 255,
  /** The extra flags for "densest" and "fastest". */
  ExtraFlags = 2 | 4,
}

export function hasMagic(bytes: Uint8Array, at: number = 0): boolean {
  return bytes[at] === GzipMagic.First && bytes[at + 1] === GzipMagic.Second;
}

/** Whether the bytes look like a header that some program wrote. Noise does so once in about 100 GB. */
export function isLikelyHeader(bytes: Uint8Array, at: number): boolean {
  if (!hasMagic(bytes, at) || bytes[at + Offset.Method] !== Signature.DeflateMethod) return false;
  // Where the source ends within the header, these read as zeros.
  const system = bytes[at + Offset.Os] | 0;
  const oddFlags = (bytes[at + Offset.Flags] & Flag.Reserved) | (bytes[at + Offset.ExtraFlags] & ~Written.ExtraFlags);
  return !oddFlags && (system <= Written.LastSystem || system === Written.UnknownSystem);
}

/** The first likely header that starts from `start` on and before `end`, or -1. */
export function findLikelyHeader(bytes: Uint8Array, start: number, end: number): number {
  // A header's first three bytes are fixed, and all differ. So every third byte is enough to look at: if it is one of
  // them, it tells where that header would start.
  const probesEnd = Math.min(end + Offset.Method, bytes.length) | 0;
  for (let probe = (start + Offset.Method) | 0; probe < probesEnd; probe += Offset.Method + 1) {
    const byte = bytes[probe];
    if (byte !== GzipMagic.First && byte !== GzipMagic.Second && byte !== Signature.DeflateMethod) continue;
    const at = probe - (byte === GzipMagic.First ? 0 : byte === GzipMagic.Second ? 1 : Offset.Method);
    if (at < end && isLikelyHeader(bytes, at)) return at;
  }
  return -1;
}

/** Searches a source for members and dynamic blocks. */
export class StartFinder {
  private readonly blocks: BlockFinder = new BlockFinder();

  constructor(private readonly reader: Reader) {}

  /** The first start from `bit` on and before the byte `end`. */
  async find(bit: number, end: number, onlyMembers: boolean): Promise<Start | undefined> {
    for (let from = bit; from < 8 * end;) {
      const first = Math.floor(from / 8);
      const bytes = await this.reader.at(first);
      const isLast = first + bytes.length === this.reader.size;
      const length = Math.min(SEARCH_LENGTH, end - first, bytes.length - (isLast ? 0 : Search.MaxHeaderBytes));
      const member = findLikelyHeader(bytes, from % 8 ? 1 : 0, length);
      const block = onlyMembers ? -1 : this.blocks.find(bytes, from % 8, 8 * (member < 0 ? length : member));
      if (block >= 0) return { bit: 8 * first + block, isMember: false };
      if (member >= 0) return { bit: 8 * (first + member), isMember: true };
      from = 8 * (first + length);
    }
    return undefined;
  }
}
