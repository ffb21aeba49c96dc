import type { Format } from '../frame/options.js';
import type { Bytes } from '../io/arguments.js';
import type { DecodeAsyncWith, EncodeAsync } from '../mem/one-shot/signatures.js';
import type { CompressAsyncOptions } from './codecs/parallel.js';
import { decodeOnPool, type DecompressAsyncOptions, encodeOnPool, type GunzipAsyncOptions } from './codecs/whole.js';
import type { Pool } from './pool/pool.js';
import type { Task } from './protocol.js';
import type { ThreadReader } from './tasks/reader.js';
import type { ThreadOptions } from './tasks/session.js';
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

export type DecodeAsync<Options> = DecodeAsyncWith<GunzipAsyncOptions, Options>;

export function encoderOn(pool: Pool, format?: Format): EncodeAsync<CompressAsyncOptions> {
  return ((data: Bytes | string, options?: CompressAsyncOptions) =>
    encodeOnPool(pool, data, options, format)) as EncodeAsync<CompressAsyncOptions>;
}

export function decoderOn(pool: Pool, format?: Format): DecodeAsync<DecompressAsyncOptions> {
  return ((data: Bytes, options?: DecompressAsyncOptions) =>
    decodeOnPool(pool, data, options, format)) as DecodeAsync<DecompressAsyncOptions>;
}
