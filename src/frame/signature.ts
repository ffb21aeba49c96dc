import type { Format } from './options.js';

export const enum GzipMagic {
  First = 0x1f,
  Second = 0x8b,
}

/** The one compression method that zlib and gzip headers may name. */
export const DEFLATE_METHOD: number = 8;

/** A zlib header, read as a big-endian number, is a multiple of this. */
export const ZLIB_CHECK_DIVISOR: number = 31;

const ZIP_SIGNATURE: number = 0x504b;

/** Advice to append to an error, if the input's first two bytes (big-endian) belong to another format. */
export function wrongFormatHint(signature: number, expected: Format): string {
  if (signature === ZIP_SIGNATURE) return ': this is a ZIP archive';
  if (expected !== 'gzip' && signature >> 8 === GzipMagic.First) return ': this is a gzip stream: use gunzip';
  const isZlib = (signature & 0x8f00) === DEFLATE_METHOD << 8 && signature % ZLIB_CHECK_DIVISOR === 0;
  return expected !== 'zlib' && isZlib ? ': this is a zlib stream: use unzlib' : '';
}
