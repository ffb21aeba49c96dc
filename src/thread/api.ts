import type { Bytes } from '../io/arguments.js';
import type { GunzipAsyncOptions, ParallelGzipOptions } from './parallel.js';
import type { Task } from './protocol.js';
import type { ThreadReader } from './reader.js';
import type { ThreadOptions } from './session.js';
import type { ThreadWriter, WriterResult } from './writer.js';

// The signatures that the entry points for Node and for browsers share.

export interface Reader {
  /** Runs the task's source in a worker while `callback` reads it on this thread. Resolves to the callback's value. */
  <T>(task: Task, callback: (reader: ThreadReader) => T | Promise<T>, options?: ThreadOptions): Promise<T>;
}

export interface Writer {
  /** Runs the task's sink in a worker while `callback` feeds it. The sink is finished only if the callback succeeds. */
  <T>(
    task: Task,
    callback: (writer: ThreadWriter) => T | Promise<T>,
    options?: ThreadOptions,
  ): Promise<WriterResult<T>>;
}

export interface GzipParallel {
  /** Compresses to one gzip member on several cores. Leave `data` unchanged until the promise settles. */
  (data: Bytes | string, options?: ParallelGzipOptions): Promise<Uint8Array<ArrayBuffer>>;
}

export interface GunzipAsync {
  /** `gunzip` in a worker. */
  (data: Bytes, options?: GunzipAsyncOptions): Promise<Uint8Array<ArrayBuffer>>;
}
