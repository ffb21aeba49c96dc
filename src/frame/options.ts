import type { Strategy } from '../deflate/encode/levels.js';
import { Limit } from '../deflate/format.js';
import type { Allocator } from '../deflate/slab.js';
import { type Bytes, checkInteger, checkObject, toBytes } from '../io/arguments.js';

export type Format = 'raw' | 'zlib' | 'gzip';

/** What may follow the end: only zero bytes, CR and LF; nothing; or anything. */
export type Trailing = 'padding' | 'reject' | 'ignore';

export interface WindowOptions {
  /** Matches reach back at most 2 to this power bytes: 8 to 15, default 15. */
  windowBits?: number;
  /** Data that both sides treat as if it came just before the stream. Raw and zlib only. */
  dictionary?: Bytes;
}

export interface AllocatorOption {
  /** Called once, at construction, for all of the codec's working memory. */
  allocator?: Allocator;
}

export interface DeflateOptions extends WindowOptions {
  /** 0 stores, 1 is fastest, 9 is dense, 10 to 12 are densest and slow. Default 6. */
  level?: number;
  strategy?: Strategy;
  /** 1 to 9, default 8. Each step down halves the hash table and the longest block. */
  memLevel?: number;
}

export interface InflateOptions extends WindowOptions {
  /** The most bytes to decode, across members. Default: 1 GiB for one-shots, no limit for streams. */
  maxOutput?: number;
  /** `false` skips comparing checksums and sizes. */
  verify?: boolean;
  /** For decoders that own the whole input. Default `'padding'`. */
  trailing?: Trailing;
}

export function windowSizeOf(options: WindowOptions): number {
  const { windowBits = Limit.MaxWindowBits } = checkObject(options, 'options');
  return 1 << checkInteger(windowBits, 'windowBits', Limit.MinWindowBits, Limit.MaxWindowBits);
}

/** A codec needs its dictionary again at every reset, by when the caller may have changed it. */
export function copyDictionary(dictionary: Bytes | undefined): Uint8Array | undefined {
  return dictionary === undefined ? undefined : toBytes(dictionary, 'dictionary').slice();
}

export function refuseGzipDictionary(): never {
  throw new TypeError('gzip has no dictionary: use zlib or raw');
}
