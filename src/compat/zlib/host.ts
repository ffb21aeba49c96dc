// Brotli and Zstandard are not ours, but whoever imports zlib expects them. So the host's are passed on.
import type { CallbackFunction, CreateFunction, SyncFunction } from './convenience.js';
import type { ZlibOptions } from './options.js';
import type { Zlib } from './stream.js';

/** The options of Brotli and Zstandard. */
export interface HostOptions extends ZlibOptions {
  params?: Record<number, number | boolean>;
  pledgedSrcSize?: number;
}

type HostClass = new (options?: HostOptions) => Zlib;

export type HostConstants = Partial<Record<`BROTLI_${string}` | `ZSTD_${string}`, number>>;

/** Each is there only if the host has it. */
export interface HostFormats {
  BrotliCompress?: HostClass;
  createBrotliCompress?: CreateFunction<HostOptions>;
  brotliCompress?: CallbackFunction<HostOptions>;
  brotliCompressSync?: SyncFunction<HostOptions>;
  BrotliDecompress?: HostClass;
  createBrotliDecompress?: CreateFunction<HostOptions>;
  brotliDecompress?: CallbackFunction<HostOptions>;
  brotliDecompressSync?: SyncFunction<HostOptions>;
  ZstdCompress?: HostClass;
  createZstdCompress?: CreateFunction<HostOptions>;
  zstdCompress?: CallbackFunction<HostOptions>;
  zstdCompressSync?: SyncFunction<HostOptions>;
  ZstdDecompress?: HostClass;
  createZstdDecompress?: CreateFunction<HostOptions>;
  zstdDecompress?: CallbackFunction<HostOptions>;
  zstdDecompressSync?: SyncFunction<HostOptions>;
}

/** An import would be led back here by the alias that put us in zlib's place. Node has this call from 20.16. */
const host: { constants?: object } = globalThis.process?.getBuiltinModule?.('node:zlib') ?? {};

/** Leaves out all that has to do with DEFLATE. Node's constants are not all enumerable. */
function otherFormatsIn(source: object): object {
  const names = Object.getOwnPropertyNames(source).filter((name) => /brotli|zstd/i.test(name));
  return Object.fromEntries(names.map((name) => [name, Reflect.get(source, name)]));
}

export const hostFormats: HostFormats = otherFormatsIn(host);
export const hostConstants: HostConstants = otherFormatsIn(host.constants ?? {});
