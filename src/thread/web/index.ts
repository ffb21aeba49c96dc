import type { GunzipAsync, GzipParallel, Reader, Writer } from '../api.js';
import { PooledGzipStream } from '../parallel-stream.js';
import { type ParallelGzipOptions, runGunzipAsync, runGzipParallel } from '../parallel.js';
import { runReader } from '../reader.js';
import { runWriter } from '../writer.js';
import { HOST, POOL } from './host.js';

// The types of this entry point are those of its twin for Node.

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

function needsNode(): never {
  throw new TypeError('gunzipFile and gzipFile need a file system: here, write a task of your own');
}

export { needsNode as gunzipFile, needsNode as gzipFile };
