// The tables of RFC 1951, spelled out. The source derives them by formula; the tests share nothing with it.

export const LENGTH_BASES = [
  3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195, 227, 258,
];
export const LENGTH_EXTRAS = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0];
export const DISTANCE_BASES = [
  1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025, 1537, 2049, 3073, 4097, 6145,
  8193, 12289, 16385, 24577,
];
export const DISTANCE_EXTRAS = [
  0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13,
];
export const PRECODE_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
export const FIXED_LITLEN = [...Array(144).fill(8), ...Array(112).fill(9), ...Array(24).fill(7), ...Array(8).fill(8)];
export const FIXED_DISTANCE = Array(32).fill(5);

/** Section 3.2.2: each symbol's codeword, first bit highest. */
export function canonicalCodewords(lengths) {
  const codewords = [];
  for (let length = 1, next = 0; length <= 15; length++, next *= 2) {
    for (let symbol = 0; symbol < lengths.length; symbol++) if (lengths[symbol] === length) codewords[symbol] = next++;
  }
  return codewords;
}

/** 1 for a complete code, less for an incomplete one, more for an oversubscribed one. */
export const kraftSum = (lengths) => lengths.reduce((sum, length) => sum + (length && 2 ** -length), 0);

export const DEFLATE = { LENGTH_BASES, LENGTH_EXTRAS, DISTANCE_BASES, DISTANCE_EXTRAS, windowSize: 32768 };

/** From PKWARE's APPNOTE. */
export const DEFLATE64 = {
  LENGTH_BASES: LENGTH_BASES.with(-1, 3),
  LENGTH_EXTRAS: LENGTH_EXTRAS.with(-1, 16),
  DISTANCE_BASES: [...DISTANCE_BASES, 32769, 49153],
  DISTANCE_EXTRAS: [...DISTANCE_EXTRAS, 14, 14],
  windowSize: 65536,
};
