import { updateCrc32 } from '../../checksum/crc32.js';
import {
  type CallbackFunction,
  callbackFunction,
  type CreateFunction,
  createFunction,
  type SyncFunction,
  syncFunction,
} from './convenience.js';
import { invalidType, outOfRange } from './errors.js';
import { inputOf } from './options.js';
import { defineClass, type Zlib, type ZlibClass } from './stream.js';

export { codes } from './errors.js';

/** A stream that writes a zlib stream. */
export const Deflate: ZlibClass = defineClass('Deflate', { encodes: true, format: 'zlib' });
export type Deflate = Zlib;
/** `new Deflate(options)`. */
export const createDeflate: CreateFunction = createFunction(Deflate);
/** Runs a whole buffer through `Deflate`, in slices. */
export const deflate: CallbackFunction = callbackFunction(Deflate);
/** The same at once. */
export const deflateSync: SyncFunction = syncFunction(Deflate);

/** A stream that reads a zlib stream. */
export const Inflate: ZlibClass = defineClass('Inflate', { encodes: false, format: 'zlib' });
export type Inflate = Zlib;
/** `new Inflate(options)`. */
export const createInflate: CreateFunction = createFunction(Inflate);
/** Runs a whole buffer through `Inflate`, in slices. */
export const inflate: CallbackFunction = callbackFunction(Inflate);
/** The same at once. */
export const inflateSync: SyncFunction = syncFunction(Inflate);

/** A stream that writes gzip. */
export const Gzip: ZlibClass = defineClass('Gzip', { encodes: true, format: 'gzip' });
export type Gzip = Zlib;
/** `new Gzip(options)`. */
export const createGzip: CreateFunction = createFunction(Gzip);
/** Runs a whole buffer through `Gzip`, in slices. */
export const gzip: CallbackFunction = callbackFunction(Gzip);
/** The same at once. */
export const gzipSync: SyncFunction = syncFunction(Gzip);

/** A stream that reads gzip. */
export const Gunzip: ZlibClass = defineClass('Gunzip', { encodes: false, format: 'gzip' });
export type Gunzip = Zlib;
/** `new Gunzip(options)`. */
export const createGunzip: CreateFunction = createFunction(Gunzip);
/** Runs a whole buffer through `Gunzip`, in slices. */
export const gunzip: CallbackFunction = callbackFunction(Gunzip);
/** The same at once. */
export const gunzipSync: SyncFunction = syncFunction(Gunzip);

/** A stream that writes raw DEFLATE. */
export const DeflateRaw: ZlibClass = defineClass('DeflateRaw', { encodes: true, format: 'raw' });
export type DeflateRaw = Zlib;
/** `new DeflateRaw(options)`. */
export const createDeflateRaw: CreateFunction = createFunction(DeflateRaw);
/** Runs a whole buffer through `DeflateRaw`, in slices. */
export const deflateRaw: CallbackFunction = callbackFunction(DeflateRaw);
/** The same at once. */
export const deflateRawSync: SyncFunction = syncFunction(DeflateRaw);

/** A stream that reads raw DEFLATE. */
export const InflateRaw: ZlibClass = defineClass('InflateRaw', { encodes: false, format: 'raw' });
export type InflateRaw = Zlib;
/** `new InflateRaw(options)`. */
export const createInflateRaw: CreateFunction = createFunction(InflateRaw);
/** Runs a whole buffer through `InflateRaw`, in slices. */
export const inflateRaw: CallbackFunction = callbackFunction(InflateRaw);
/** The same at once. */
export const inflateRawSync: SyncFunction = syncFunction(InflateRaw);

/** A stream that reads gzip or zlib. */
export const Unzip: ZlibClass = defineClass('Unzip', { encodes: false, format: 'zlib-or-gzip' });
export type Unzip = Zlib;
/** `new Unzip(options)`. */
export const createUnzip: CreateFunction = createFunction(Unzip);
/** Runs a whole buffer through `Unzip`, in slices. */
export const unzip: CallbackFunction = callbackFunction(Unzip);
/** The same at once. */
export const unzipSync: SyncFunction = syncFunction(Unzip);

/** The CRC-32 of `data`, continuing from `value`. */
export function crc32(data: ArrayBufferView | string, value: number = 0): number {
  if (typeof data !== 'string' && !ArrayBuffer.isView(data))
    throw invalidType('data', 'of type string or an instance of Buffer, TypedArray, or DataView', data);
  if (typeof value !== 'number') throw invalidType('value', 'of type number', value);
  if (!Number.isInteger(value)) throw outOfRange('value', 'an integer', value);
  if (value !== value >>> 0) throw outOfRange('value', '>= 0 && <= 4294967295', value);
  return updateCrc32(value, inputOf(data)) >>> 0;
}
