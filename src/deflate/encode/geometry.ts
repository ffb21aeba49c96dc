import { Distance, Limit, LitLen, Precode } from '../format.js';

export const DEFAULT_MEM_LEVEL: number = 8;
export const MAX_MEM_LEVEL: number = 9;

export const enum Size {
  Word = 4,
  MaxStep = 4096,
  /** What a parser may read past the end of its step: a match that starts there, and the words that are hashed. */
  Lookahead = Limit.MaxMatch + 3 * Word,
  /** The costliest token under the fixed code takes 8 + 5 + 5 + 13 bits. */
  FixedTokenBytes = 4,
  /** Generous: every length in a dynamic header takes at most a byte. */
  BlockHeaderBytes = LitLen.Usable + Distance.Usable + Precode.Count,
  /** Blocks shorter than this are cut only where they do not expand, which keeps the worst case within zlib's bound. */
  MinExpandingBlock = 1 << 14,
}

/**
 * Hot loops run at most this many rounds in one call. V8 records types only after a function has run for a while. If
 * its loop grows hot within the first call, the lines ahead of the loop have no record yet, and V8 can leave the
 * function for good in code that does not treat its arrays as constants.
 */
export const enum Call {
  Rounds = 1024,
}

/** The sizes that follow from the window's size and `memLevel`. */
export interface Geometry {
  readonly windowSize: number;
  readonly memLevel: number;
  readonly hashBits: number;
  /** Input is parsed in steps of this many bytes, whatever pieces it came in. That makes the output deterministic. */
  readonly stepLength: number;
  /**
   * The length of four steps. Recent tokens are judged after at most this much input, and a full window slides by at
   * least this much.
   */
  readonly strideLength: number;
  /** The most tokens in one block. */
  readonly maxTokens: number;
  /** No block takes more bytes than this. So storing cannot be cheapest for a block with more input than this. */
  readonly maxBlockBytes: number;
  readonly windowCapacity: number;
  readonly linkCapacity: number;
  readonly outputCapacity: number;
}

export function geometryOf(windowSize: number, memLevel: number): Geometry {
  const maxTokens = 7 << (memLevel + 4);
  const stepLength = Math.min(16 << memLevel, Size.MaxStep);
  const strideLength = 4 * stepLength;
  const maxBlockBytes = maxTokens * Size.FixedTokenBytes;
  const ahead = strideLength + stepLength + Size.Lookahead;
  return {
    windowSize,
    memLevel,
    hashBits: memLevel + 8,
    stepLength,
    strideLength,
    maxTokens,
    maxBlockBytes,
    windowCapacity: Math.max(windowSize, maxBlockBytes + strideLength) + ahead,
    linkCapacity: windowSize + ahead,
    outputCapacity: maxBlockBytes + Size.BlockHeaderBytes,
  };
}
