// node:zlib's constants, which it also has at its top level.
export * from '../constants.js';
export { Z_VERSION_ERROR, ZLIB_VERNUM } from '../zstream/constants.js';

export const DEFLATE: number = 1;
export const INFLATE: number = 2;
export const GZIP: number = 3;
export const GUNZIP: number = 4;
export const DEFLATERAW: number = 5;
export const INFLATERAW: number = 6;
export const UNZIP: number = 7;
export const Z_MIN_WINDOWBITS: number = 8;
export const Z_MAX_WINDOWBITS: number = 15;
export const Z_DEFAULT_WINDOWBITS: number = 15;
export const Z_MIN_CHUNK: number = 64;
export const Z_MAX_CHUNK: number = Infinity;
export const Z_DEFAULT_CHUNK: number = 16384;
export const Z_MIN_MEMLEVEL: number = 1;
export const Z_MAX_MEMLEVEL: number = 9;
export const Z_DEFAULT_MEMLEVEL: number = 8;
export const Z_MIN_LEVEL: number = -1;
export const Z_MAX_LEVEL: number = 9;
export const Z_DEFAULT_LEVEL: number = -1;
