import type { GunzipAsync, GzipParallel, Reader, Writer } from '../api.js';
import { PooledGzipStream } from '../parallel-stream.js';
import { type ParallelGzipOptions, runGunzipAsync, runGzipParallel } from '../parallel.js';
import { runReader } from '../reader.js';
import { runWriter } from '../writer.js';
import { HOST, POOL } from './host.js';

export type { GunzipAsyncOptions, ParallelGzipOptions } from '../parallel.js';
export type { Task } from '../protocol.js';
export type { ThreadReader } from '../reader.js';
export type { ThreadOptions } from '../session.js';
export type { ThreadWriter, WriterResult } from '../writer.js';
export { gunzipFile, gzipFile } from './files.js';

export const reader: Reader = (task, callback, options) => runReader(HOST, task, callback, options);
export const writer: Writer = (task, callback, options) => runWriter(HOST, task, callback, options);
export const gzipParallel: GzipParallel = (data, options) => runGzipParallel(POOL, data, options);
export const gunzipAsync: GunzipAsync = (data, options) => runGunzipAsync(POOL, data, options);

/** `gzipParallel` as a Web stream, with the same bytes, in bounded memory. */
export class ParallelGzipStream extends PooledGzipStream {
  constructor(options?: ParallelGzipOptions) {
    super(POOL, options);
  }
}
