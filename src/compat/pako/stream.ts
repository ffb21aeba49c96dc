import * as Z from './constants.js';
import { checkInteger, type OwnedBytes } from '../../io/arguments.js';
import { concatenate } from '../../io/memory.js';
import { ZStream } from '../zstream/stream.js';
import { zError } from '../zstream/utilities.js';
import type { Chunk, Data } from './data.js';

/** What pako's two classes both take. */
export interface CommonOptions {
  chunkSize?: number;
  /** As in zlib: negative for raw DEFLATE, and 16 more for gzip. */
  windowBits?: number;
  raw?: boolean;
  dictionary?: Data;
  /** Makes the output strings. */
  to?: 'string' | '';
}

/** The `defaults`, overridden by the `options` that are set. pako also takes a number as a string of digits. */
export function withDefaults<Options extends object, Defaults extends Options>(
  options: Options | undefined,
  defaults: Defaults,
): Options & Defaults {
  const merged = { ...options } as Record<string, unknown>;
  for (const [name, fallback] of Object.entries(defaults)) {
    const value = merged[name];
    if (value === undefined) merged[name] = fallback;
    else if (typeof fallback === 'number' && typeof value === 'string' && /^-?\d+$/.test(value))
      merged[name] = Number(value);
  }
  return merged as Options & Defaults;
}

/** pako 1 and 2 throw strings, and pako 3 errors. This is an error that converts to the string. */
function pakoError(message: string): Error {
  return Object.defineProperty(new Error(message), 'toString', { value: () => message });
}

export function checkStatus(status: number): void {
  if (status !== Z.Z_OK) throw pakoError(zError(status));
}

function joinText(chunks: Chunk[]): string {
  try {
    return chunks.join('');
  } catch {
    throw new RangeError("the result is too long for a string: leave out to: 'string', or take its pieces in onData");
  }
}

/** What `Deflate` and `Inflate` share. */
export abstract class PakoStream {
  err: number = Z.Z_OK;
  msg: string = '';
  ended: boolean = false;
  chunks: Chunk[] = [];
  readonly strm: ZStream = new ZStream();
  private isStarted: boolean = false;
  /** The chunks of `result`, and those joined. */
  private settled: Chunk[] | undefined = undefined;
  private joined: Chunk | undefined = undefined;
  private isFlushed: boolean = false;

  constructor(readonly options: CommonOptions & { chunkSize: number }) {
    checkInteger(options.chunkSize, 'chunkSize', 1);
  }

  /**
   * All output, once the stream has ended. After `Z_SYNC_FLUSH`, pako 1 hands over the output so far, where later
   * versions keep it. Here it is handed over if it is read.
   */
  get result(): Chunk {
    if (this.isFlushed) this.settle();
    const { settled, options } = this;
    return (this.joined ??=
      settled && (options.to === 'string' ? joinText(settled) : concatenate(settled as Uint8Array[]))) as Chunk;
  }

  set result(result: Chunk) {
    this.joined = result;
    this.settled = undefined;
    this.isFlushed = false;
  }

  /** `mode` is a flush mode, or `true` for the last chunk. Returns whether all went well. */
  push(data: Data, mode?: number | boolean): boolean {
    const input = this.bytesOf(data);
    if (this.ended && !this.reopen(input)) return false;
    if (!this.isStarted) this.onStart(this.strm);
    this.isStarted = true;
    this.isFlushed = false;
    Object.assign(this.strm, { input, next_in: 0, avail_in: input.length });
    const flush = typeof mode === 'number' ? mode : mode === true ? Z.Z_FINISH : Z.Z_NO_FLUSH;
    const status = this.work(flush);
    if (status === undefined) {
      if (flush !== Z.Z_NO_FLUSH) this.deliver(false);
      if (flush === Z.Z_SYNC_FLUSH) this.afterSyncFlush();
      return true;
    }
    if (status === Z.Z_OK) this.deliver(true);
    this.ended = true;
    // pako 3 reports an error even to a caller who has replaced `onEnd`.
    this.report(status);
    this.onEnd(status);
    return status === Z.Z_OK;
  }

  /** Called before the first chunk. */
  onStart(strm: ZStream): void {
    void strm;
  }

  /** Called with each chunk of output. By default it keeps them for `result`. */
  onData(chunk: Chunk): void {
    this.chunks.push(chunk);
  }

  /** Called at the end, or at an error. By default it sets `result`, `err` and `msg`. */
  onEnd(status: number): void {
    if (status === Z.Z_OK) this.settle();
    this.chunks = [];
    this.report(status);
  }

  /** @internal */
  protected abstract bytesOf(data: Data): Uint8Array;

  /** @internal One call of the codec. Returns zlib's status. */
  protected abstract step(flush: number): number;

  /** @internal */
  protected abstract toText(bytes: Uint8Array, isLast: boolean): string;

  /** @internal Whether `input` carries on a stream that had seemed to end. */
  protected abstract continuesWith(input: Uint8Array): boolean;

  /** @internal */
  protected afterSyncFlush(): void {
    this.isFlushed = true;
  }

  /** @internal The status of a stream that has not ended when its last chunk is used up. */
  protected statusWhenCut(): number {
    return Z.Z_BUF_ERROR;
  }

  /** Returns a status if the stream is over. */
  private work(flush: number): number | undefined {
    const { strm } = this;
    const { chunkSize } = this.options;
    for (;;) {
      if (!strm.avail_out)
        Object.assign(strm, { output: new Uint8Array(chunkSize), next_out: 0, avail_out: chunkSize });
      const status = this.step(flush);
      if (status === Z.Z_STREAM_END) return Z.Z_OK;
      if (status !== Z.Z_OK && status !== Z.Z_BUF_ERROR) return status;
      if (!strm.avail_out) this.deliver(false);
      else if (!strm.avail_in) return flush === Z.Z_FINISH ? this.statusWhenCut() : undefined;
      else if (status === Z.Z_BUF_ERROR) return status;
    }
  }

  private deliver(isLast: boolean): void {
    const { strm } = this;
    const output = strm.output as OwnedBytes;
    // A full buffer is given away. Any other stays, so that a short chunk holds no more memory than it needs.
    const bytes = strm.avail_out ? output.slice(0, strm.next_out) : output;
    strm.avail_out &&= output.length;
    strm.next_out = 0;
    const chunk = this.options.to === 'string' ? this.toText(bytes, isLast) : bytes;
    if (chunk.length) this.onData(chunk);
  }

  private report(status: number): void {
    this.err = status;
    this.msg = status === Z.Z_OK ? '' : this.strm.msg || zError(status);
  }

  private settle(): void {
    [this.settled, this.chunks] = [this.chunks, []];
    this.joined = undefined;
    this.isFlushed = false;
  }

  private reopen(input: Uint8Array): boolean {
    if (!this.continuesWith(input)) return false;
    this.chunks = this.settled ?? this.chunks;
    this.settled = this.joined = undefined;
    this.ended = false;
    return true;
  }
}

/** Runs all of `data` through `stream`. */
export function resultOf(stream: PakoStream, data: Data): Chunk {
  stream.push(data, true);
  if (stream.err) throw pakoError(stream.msg);
  return stream.result;
}

/**
 * pako 1 and 2 have plain functions for classes. So an heir in the style of ES5 calls one on its own object, and
 * pako 1 lets anyone leave out `new`.
 */
export function callable<Class extends new (options?: never) => object>(Class: Class): Class {
  return new Proxy(Class, {
    apply: (_class, heir: unknown, [options]: never[]) =>
      heir instanceof Class ? Object.assign(heir, new Class(options)) : new Class(options),
  });
}
