// The facts of RFC 1951 that the encoder and the decoder share.

export const enum Limit {
  MinMatch = 3,
  MaxMatch = 258,
  MinWindowBits = 8,
  MaxWindowBits = 15,
  MaxDistance = 1 << MaxWindowBits,
  MaxCodeLength = 15,
  MaxPrecodeLength = 7,
  MaxStoredLength = 0xffff,
  /** Bytes decoded per byte of input at most: a longest match for every two bits. */
  MaxExpansion = MaxMatch * 4,
}

export const enum BlockType {
  Stored,
  Fixed,
  Dynamic,
}

/** The literal/length alphabet. The fixed code has two more symbols than a stream may use. */
export const enum LitLen {
  EndOfBlock = 256,
  FirstLength = 257,
  LongestMatch = 285,
  Usable = 286,
  Count = 288,
}

/** The distance alphabet, likewise. */
export const enum Distance {
  Usable = 30,
  Count = 32,
}

/** ZIP's method 9. It uses both spare distance symbols, by the usual formula, and gives the last length symbol extra bits. */
export const enum Deflate64 {
  WindowSize = 1 << 16,
  LongestMatchExtraBits = 16,
}

/** Arrays with a slot per symbol hold the literal/length alphabet, then the distance alphabet. */
export const enum Slot {
  FirstDistance = LitLen.Count,
  Count = LitLen.Count + Distance.Count,
}

/** The alphabet in which a dynamic header spells its code lengths. Symbols 0 to 15 are plain lengths. */
export const enum Precode {
  RepeatLast = 16,
  ShortZeros = 17,
  LongZeros = 18,
  Count = 19,
  MinSent = 4,
}

/** Arrays that serve all three codes have the precode's symbols after the other slots. */
export const enum AllSlots {
  FirstPrecode = Slot.Count,
  Count = FirstPrecode + Precode.Count,
}

/** The order in which a dynamic header lists the precode's own lengths. */
export const PRECODE_ORDER: readonly number[] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

export function precodeExtraBits(symbol: number): number {
  return symbol < Precode.RepeatLast ? 0 : symbol === Precode.LongZeros ? 7 : symbol - 14;
}

/** The run that a repeat symbol stands for when its extra bits are zero. */
export function shortestRun(symbol: number): number {
  return symbol === Precode.LongZeros ? 11 : 3;
}

export function lengthExtraBits(symbol: number): number {
  return symbol < 265 || symbol === LitLen.LongestMatch ? 0 : (symbol - 261) >> 2;
}

export function lengthBase(symbol: number): number {
  if (symbol === LitLen.LongestMatch) return Limit.MaxMatch;
  const index = symbol - LitLen.FirstLength;
  return Limit.MinMatch + (index < 4 ? index : (4 + (index & 3)) << lengthExtraBits(symbol));
}

export function distanceExtraBits(symbol: number): number {
  return symbol < 2 ? 0 : (symbol >> 1) - 1;
}

export function distanceBase(symbol: number): number {
  return 1 + (symbol < 2 ? symbol : (2 + (symbol & 1)) << distanceExtraBits(symbol));
}

export function fixedCodeLength(slot: number): number {
  return slot < 144 ? 8 : slot < 256 ? 9 : slot < 280 ? 7 : slot < Slot.FirstDistance ? 8 : 5;
}

export function slotExtraBits(slot: number): number {
  return slot < Slot.FirstDistance ? lengthExtraBits(slot) : distanceExtraBits(slot - Slot.FirstDistance);
}
