import type { Format } from './options.js';

export const enum GzipMagic {
  First = 0x1f,
  Second = 0x8b,
}

export const enum Signature {
  /** The one compression method that zlib and gzip headers may name. */
  DeflateMethod = 8,
  /** A zlib header, read as a big-endian number, is a multiple of this. */
  ZlibDivisor = 31,
  /** What leaves only the method of a zlib header with a valid window size. */
  ZlibMask = 0x8f00,
  Zip = 0x504b,
}

/** Advice to append to an error, if the input's first two bytes (big-endian) belong to another format. */
export function wrongFormatHint(signature: number, expected: Format): string {
  if (signature === Signature.Zip) return ': this is a ZIP archive';
  if (expected !== 'gzip' && signature >> 8 === GzipMagic.First) return ': this is a gzip stream: use gunzip';
  const isZlib =
    (signature & Signature.ZlibMask) === Signature.DeflateMethod << 8 && signature % Signature.ZlibDivisor === 0;
  return expected !== 'zlib' && isZlib ? ': this is a zlib stream: use unzlib' : '';
}
