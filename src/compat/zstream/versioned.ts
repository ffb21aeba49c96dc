import { Z_VERSION_ERROR, ZLIB_VERSION } from './constants.js';
import { deflateInit, deflateInit2 } from './deflate.js';
import { inflateBackInit } from './inflate-back.js';
import { inflateInit, inflateInit2 } from './inflate.js';
import type { ZStream } from './stream.js';

// What zlib's init macros expand to: the same functions, with the caller's version and its `sizeof(z_stream)`.

/** `z_stream` on 64-bit Unix, on 64-bit Windows, and on 32-bit systems. */
const STREAM_SIZES: readonly number[] = [112, 88, 56];

/** As in zlib, only the version's first character counts. JavaScript has no `sizeof`, so the size may be left out. */
function isCompatible(version: string | null, stream_size: number | undefined): boolean {
  return version?.[0] === ZLIB_VERSION[0] && (stream_size === undefined || STREAM_SIZES.includes(stream_size));
}

/** `deflateInit`, after a check of the version. */
export function deflateInit_(strm: ZStream, level: number, version: string | null, stream_size?: number): number {
  return isCompatible(version, stream_size) ? deflateInit(strm, level) : Z_VERSION_ERROR;
}

/** `deflateInit2`, after a check of the version. */
export function deflateInit2_(
  strm: ZStream,
  level: number,
  method: number,
  windowBits: number,
  memLevel: number,
  strategy: number,
  version: string | null,
  stream_size?: number,
): number {
  return isCompatible(version, stream_size)
    ? deflateInit2(strm, level, method, windowBits, memLevel, strategy)
    : Z_VERSION_ERROR;
}

/** `inflateInit`, after a check of the version. */
export function inflateInit_(strm: ZStream, version: string | null, stream_size?: number): number {
  return isCompatible(version, stream_size) ? inflateInit(strm) : Z_VERSION_ERROR;
}

/** `inflateInit2`, after a check of the version. */
export function inflateInit2_(strm: ZStream, windowBits: number, version: string | null, stream_size?: number): number {
  return isCompatible(version, stream_size) ? inflateInit2(strm, windowBits) : Z_VERSION_ERROR;
}

/** `inflateBackInit`, after a check of the version. */
export function inflateBackInit_(
  strm: ZStream,
  windowBits: number,
  window: Uint8Array,
  version: string | null,
  stream_size?: number,
): number {
  return isCompatible(version, stream_size) ? inflateBackInit(strm, windowBits, window) : Z_VERSION_ERROR;
}
