import type { DeflateOptions } from '../frame/options.js';
import type { GunzipOptions } from '../one-shot/decode.js';
import type { PackedError } from './errors.js';

/** The background half of a reader or writer. The worker imports `module` and calls the export with `args`. */
export interface Task {
  /** A URL, or a path, which is relative to the working directory or the page. */
  module: URL | string;
  /** Default `'default'`. */
  export?: string;
  /** They are copied as by `structuredClone`. */
  args?: unknown[];
}

/** One piece of a parallel gzip: raw DEFLATE that ends on a byte boundary. */
export interface DeflateJob {
  type: 'deflate';
  /** The history, then the bytes to compress. */
  bytes: Uint8Array;
  historyLength: number;
  isLast: boolean;
  options: DeflateOptions;
}

export interface GunzipJob {
  type: 'gunzip';
  bytes: Uint8Array;
  options: GunzipOptions;
}

export type Job = DeflateJob | GunzipJob;

export interface JobResult {
  output: Uint8Array<ArrayBuffer>;
  /** For a piece: the CRC-32 of its input. */
  crc: number;
}

/** One of the circulating buffers. With `length` 0 it is only being handed back. */
export interface BufferMessage {
  type: 'buffer';
  buffer: ArrayBufferLike;
  length: number;
}

export interface OpenMessage {
  type: 'open';
  role: 'reader' | 'writer';
  module: string;
  name: string;
  args: unknown[];
  queueLength: number;
}

export type ToWorker = Job | OpenMessage | BufferMessage | { type: 'flush' | 'finish' | 'stop' };

export type FromWorker =
  | BufferMessage
  | { type: 'opened' | 'ended' | 'flushed' }
  /** The task failed to load, or its source or sink failed; or a job did. */
  | { type: 'failed'; error: PackedError }
  /** A task's last message. `error` is from `close()`. */
  | { type: 'closed'; finished?: unknown; error?: PackedError }
  | ({ type: 'done' } & JobResult);

export type Send<Message> = (message: Message, transfer?: ArrayBuffer[]) => void;

/** Shared memory needs no transfer. */
export function sendBuffer(send: Send<BufferMessage>, buffer: ArrayBufferLike, length: number): void {
  send({ type: 'buffer', buffer, length }, buffer instanceof ArrayBuffer ? [buffer] : []);
}

/** The caller's end of a worker. */
export interface Link {
  send: Send<ToWorker>;
  /** Whether the worker keeps the process alive. */
  hold(isHeld: boolean): void;
  terminate(): void;
}

export type Spawn = (onMessage: (message: FromWorker) => void, onDeath: (error: unknown) => void) => Link;

/** What differs between Node and browsers. */
export interface Host {
  /** `undefined` where there are no workers. */
  spawner(): Spawn | undefined;
  cores(): number;
  /** Memory to circulate between threads. */
  allocate(byteLength: number): ArrayBufferLike;
  /** What a worker must import to load a task's module. */
  resolve(module: string): string;
}
