import type { Strategy } from '../deflate/encode/levels.js';
import { Limit } from '../deflate/format.js';
import type { Allocator } from '../deflate/slab.js';
import { type Bytes, checkBoolean, checkChoice, checkInteger, checkObject, toBytes } from '../io/arguments.js';
import { FlateError } from '../io/error.js';

/** Raw DEFLATE (RFC 1951), zlib (RFC 1950) or gzip (RFC 1952). */
export type Format = 'raw' | 'zlib' | 'gzip';

/** What may follow the end: only zero bytes, CR and LF, also between gzip members; nothing; or anything. */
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

/** What every encoder takes. */
export interface DeflateOptions extends WindowOptions {
  /** 0 stores, 1 is fastest, 9 is dense, 10 to 12 are densest and slow. Default 6. */
  level?: number;
  strategy?: Strategy;
  /** 1 to 9, default 8. Each step down halves the hash table and the longest block. */
  memLevel?: number;
  /** Keeps a change in the input from spreading through the output, which suits rsync and backups. */
  rsyncable?: boolean;
}

export interface LimitOptions {
  /** The most bytes to decode, across members. Default: 1 GiB for one-shots, no limit for streams. */
  maxOutput?: number;
  /** node:zlib's name for `maxOutput`. */
  maxOutputLength?: number;
}

/** What every decoder takes. */
export interface InflateOptions extends WindowOptions, LimitOptions {
  /** `false` skips comparing checksums and sizes. */
  verify?: boolean;
  /** For decoders that own the whole input. Default `'padding'`. */
  trailing?: Trailing;
}

/** Other libraries' options for which ignoring them would give a wrong result. `ours` names our way for each. */
export function refuseForeign(options: object, ours: Record<string, string | false>): void {
  for (const name in ours) {
    if (ours[name] && (options as Record<string, unknown>)[name]) {
      throw new TypeError(`the option ${name} is another library's: use ${ours[name]}`);
    }
  }
}

export function checkDecoderOptions(options: InflateOptions, format: Format): [verify: boolean, trailing: Trailing] {
  const text = "encoding: 'utf-8'";
  refuseForeign(checkObject(options, 'options'), {
    to: text,
    toText: text,
    out: 'output',
    info: 'Decompress',
    raw: format !== 'raw' && 'inflateRaw',
  });
  const { verify = true, trailing = 'padding' } = options;
  return [checkBoolean(verify, 'verify'), checkChoice(trailing, 'trailing', ['padding', 'reject', 'ignore'])];
}

export function checkEncoderOptions(options: DeflateOptions, format: Format): void {
  refuseForeign(checkObject(options, 'options'), {
    to: 'the bytes',
    out: 'output',
    info: 'Compress',
    raw: format !== 'raw' && 'deflateRaw',
    gzip: format !== 'gzip' && 'gzip',
    filename: format === 'gzip' && 'header: { filename }',
    comment: format === 'gzip' && 'header: { comment }',
    mtime: format === 'gzip' && 'header: { mtime }',
  });
}

/** The lower of `maxOutput` and node:zlib's name for it, or `fallback` if neither is given. */
export function outputLimitOf({ maxOutput, maxOutputLength }: LimitOptions, fallback: number): number {
  const check = (limit: number = Infinity, name: string): number =>
    limit === Infinity ? limit : checkInteger(limit, name, 0);
  if (maxOutput === undefined && maxOutputLength === undefined) return fallback;
  return Math.min(check(maxOutput, 'maxOutput'), check(maxOutputLength, 'maxOutputLength'));
}

export function outputLimitError(limit: number, advice: string = 'raise maxOutput', offset?: number): FlateError {
  return new FlateError('OUTPUT_LIMIT', `output exceeds ${limit} bytes: ${advice}`, offset);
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
