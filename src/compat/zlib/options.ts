import { Buffer, kMaxLength } from 'buffer';
import type { TransformOptions } from 'stream';
import * as Z from './constants.js';
import type { DecoderFormat, Format } from '../../frame/options.js';
import { type Bytes, toBytes } from '../../io/arguments.js';
import { invalidType, outOfRange } from './errors.js';

/** node:zlib's options. */
export interface ZlibOptions extends Omit<TransformOptions, 'flush'> {
  flush?: number;
  finishFlush?: number;
  chunkSize?: number;
  windowBits?: number;
  level?: number;
  memLevel?: number;
  strategy?: number;
  dictionary?: Bytes;
  /** Makes a convenience function give `{ buffer, engine }`. */
  info?: boolean;
  /** Limits the result of a convenience function. */
  maxOutputLength?: number;
  /** Makes any byte after the first stream or gzip member an error. */
  rejectGarbageAfterEnd?: boolean;
}

/** What one of the seven classes does. */
export type Mode = { encodes: true; format: Format } | { encodes: false; format: DecoderFormat };

type NumericOption =
  'flush' | 'finishFlush' | 'chunkSize' | 'windowBits' | 'level' | 'memLevel' | 'strategy' | 'maxOutputLength';

export type CheckedOptions = Record<NumericOption, number> & Pick<ZlibOptions, 'dictionary' | 'rejectGarbageAfterEnd'>;

/** Read once, as node:zlib does. */
const MAX_BUFFER_LENGTH: number = kMaxLength;

const BINARY_TYPES: string = 'an instance of Buffer, TypedArray, DataView, or ArrayBuffer';

export function isBinary(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || /ArrayBuffer]$/.test({}.toString.call(value));
}

export function inputOf(input: Bytes | string): Uint8Array {
  if (typeof input !== 'string' && !isBinary(input))
    throw invalidType('buffer', `of type string or ${BINARY_TYPES}`, input);
  return toBytes(typeof input === 'string' ? Buffer.from(input) : input, 'buffer');
}

/** As in node:zlib, NaN means the default and a fraction is dropped. */
export function numberIn(value: number | undefined, name: string, min: number, max: number, fallback: number): number {
  if (value === undefined || Number.isNaN(value)) return fallback;
  if (typeof value !== 'number') throw invalidType(name, 'of type number', value);
  if (!Number.isFinite(value)) throw outOfRange(name, 'a finite number', value);
  if (value < min || value > max)
    throw outOfRange(name, max === Infinity ? `>= ${min}` : `>= ${min} and <= ${max}`, value);
  return Math.trunc(value);
}

export function checkZlibOptions({ encodes, format }: Mode, given: ZlibOptions | undefined): CheckedOptions {
  const options = given || {};
  const get = (name: NumericOption, min: number, max: number, fallback: number): number =>
    numberIn(options[name], `options.${name}`, min, max, fallback);
  const takesHeaderWindow = !encodes && format !== 'raw' && (options.windowBits ?? 0) === 0;
  const minWindowBits = Z.Z_MIN_WINDOWBITS + (encodes && format === 'gzip' ? 1 : 0);
  const { dictionary, rejectGarbageAfterEnd = false } = options;
  if (typeof rejectGarbageAfterEnd !== 'boolean')
    throw invalidType('options.rejectGarbageAfterEnd', 'of type boolean', rejectGarbageAfterEnd);
  if (dictionary !== undefined && !isBinary(dictionary))
    throw invalidType('options.dictionary', BINARY_TYPES, dictionary);
  return {
    windowBits: takesHeaderWindow
      ? Z.Z_MAX_WINDOWBITS
      : get('windowBits', minWindowBits, Z.Z_MAX_WINDOWBITS, Z.Z_DEFAULT_WINDOWBITS),
    level: get('level', Z.Z_MIN_LEVEL, Z.Z_MAX_LEVEL, Z.Z_DEFAULT_LEVEL),
    memLevel: get('memLevel', Z.Z_MIN_MEMLEVEL, Z.Z_MAX_MEMLEVEL, Z.Z_DEFAULT_MEMLEVEL),
    strategy: get('strategy', Z.Z_DEFAULT_STRATEGY, Z.Z_FIXED, Z.Z_DEFAULT_STRATEGY),
    chunkSize: get('chunkSize', Z.Z_MIN_CHUNK, Z.Z_MAX_CHUNK, Z.Z_DEFAULT_CHUNK),
    flush: get('flush', Z.Z_NO_FLUSH, Z.Z_BLOCK, Z.Z_NO_FLUSH),
    finishFlush: get('finishFlush', Z.Z_NO_FLUSH, Z.Z_BLOCK, Z.Z_FINISH),
    maxOutputLength: get('maxOutputLength', 1, MAX_BUFFER_LENGTH, MAX_BUFFER_LENGTH),
    dictionary: format === 'gzip' ? undefined : dictionary,
    rejectGarbageAfterEnd: rejectGarbageAfterEnd && !encodes,
  };
}
