import type { Format } from '../frame/options.js';
import type { Bytes, OwnedBytes } from '../io/arguments.js';
import type { ResultOptions } from '../mem/one-shot/result.js';
import type { CompressAsyncOptions } from './codecs/parallel.js';
import type { Pool } from './pool/pool.js';
import type { Task } from './protocol.js';
import type { ThreadReader } from './tasks/reader.js';
import type { ThreadOptions } from './tasks/session.js';
import { decodeOnPool, type DecompressAsyncOptions, encodeOnPool } from './codecs/whole.js';
import type { ThreadWriter, WriterResult } from './tasks/writer.js';

// What the entry points for Node and for browsers share.

export interface Reader {
  <T>(task: Task, callback: (reader: ThreadReader) => T | Promise<T>, options?: ThreadOptions): Promise<T>;
}

export interface Writer {
  <T>(
    task: Task,
    callback: (writer: ThreadWriter) => T | Promise<T>,
    options?: ThreadOptions,
  ): Promise<WriterResult<T>>;
}

/** As `Encode`, on the pool. */
export interface EncodeAsync<Options> {
  (data: Bytes | string, options: Options & { output: Uint8Array }): Promise<Uint8Array>;
  (data: Bytes | string, options?: Options): Promise<OwnedBytes>;
}

/** As `Decode`, on the pool. */
export interface DecodeAsync<Options> {
  (data: Bytes, options: Options & ResultOptions & { encoding: string }): Promise<string>;
  (data: Bytes, options: Options & { output: Uint8Array }): Promise<Uint8Array>;
  (data: Bytes, options?: Options): Promise<OwnedBytes>;
}

export function encoderOn(pool: Pool, format?: Format): EncodeAsync<CompressAsyncOptions> {
  return ((data: Bytes | string, options?: CompressAsyncOptions) =>
    encodeOnPool(pool, data, options, format)) as EncodeAsync<CompressAsyncOptions>;
}

export function decoderOn(pool: Pool, format?: Format): DecodeAsync<DecompressAsyncOptions> {
  return ((data: Bytes, options?: DecompressAsyncOptions) =>
    decodeOnPool(pool, data, options, format)) as DecodeAsync<DecompressAsyncOptions>;
}
