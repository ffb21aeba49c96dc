import type { Allocator } from '../../deflate/slab.js';
import { NO_BYTES, transfer, type Transfer } from '../../io/codec.js';
import { Z_MEM_ERROR, Z_OK, Z_STREAM_ERROR, Z_UNKNOWN } from './constants.js';

/** Stands for a C pointer through which a function takes or returns a value. */
export interface Ref<T = number> {
  value: T;
}

/** zlib's `z_stream`. Each of its buffer pointers is an array here, with an index into it. */
export class ZStream {
  input: Uint8Array | null = null;
  next_in: number = 0;
  avail_in: number = 0;
  total_in: number = 0;
  output: Uint8Array | null = null;
  next_out: number = 0;
  avail_out: number = 0;
  total_out: number = 0;
  /** The last error's text; empty if there is none. */
  msg: string = '';
  adler: number = 0;
  data_type: number = Z_UNKNOWN;
  /** Called once by an init or copy function, for `items * size` bytes that start at a multiple of 4. */
  zalloc: ((opaque: unknown, items: number, size: number) => Uint8Array | null) | null = null;
  /** Called by an end function, with what `zalloc` returned. */
  zfree: ((opaque: unknown, memory: Uint8Array) => void) | null = null;
  opaque: unknown = null;
}

export function isIntegerIn(value: number, min: number, max: number): boolean {
  return Number.isInteger(value) && value >= min && value <= max;
}

/** `length` bytes of `bytes` from `start`, or `undefined` if it has no such bytes. */
export function span(bytes: Uint8Array | null, start: number, length: number): Uint8Array | undefined {
  if (!ArrayBuffer.isView(bytes)) return length === 0 ? NO_BYTES : undefined;
  if (!isIntegerIn(start, 0, bytes.byteLength) || !isIntegerIn(length, 0, bytes.byteLength - start)) return undefined;
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, length);
}

/** The stream's buffers, or `undefined` if its fields do not describe any. */
export function transferOf(stream: ZStream): Transfer | undefined {
  const input = span(stream.input, stream.next_in, stream.avail_in);
  const output = stream.output && span(stream.output, stream.next_out, stream.avail_out);
  return input && output ? transfer(input, output) : undefined;
}

export function advance(stream: ZStream, read: number, written: number): void {
  stream.next_in += read;
  stream.avail_in -= read;
  stream.total_in += read;
  stream.next_out += written;
  stream.avail_out -= written;
  stream.total_out += written;
}

/** The hidden `state` field of the streams of one kind, and the memory that each state lives in. */
export class StateTable<State> {
  private readonly entries: WeakMap<ZStream, { state: State; memory: Uint8Array | null }> = new WeakMap();

  /** `undefined` for a stream that is null, not initialised, ended, or of another kind. */
  get(stream: ZStream | null): State | undefined {
    return stream ? this.entries.get(stream)?.state : undefined;
  }

  /** Gives `stream` the state that `build` makes, in memory from `zalloc` if there is one. Returns a status. */
  create(stream: ZStream, build: (allocator: Allocator | undefined) => State): number {
    const { zalloc } = stream;
    let memory = null as Uint8Array | null;
    const allocator = (byteLength: number): Uint8Array => {
      memory = zalloc?.(stream.opaque, byteLength, 1) ?? null;
      if (!memory) throw new RangeError(`the codec needs ${byteLength} bytes, but zalloc gave none`);
      return memory;
    };
    try {
      const state = build(zalloc ? allocator : undefined);
      this.end(stream);
      this.entries.set(stream, { state, memory });
      return Z_OK;
    } catch (error) {
      if (memory) stream.zfree?.(stream.opaque, memory);
      stream.msg = `insufficient memory: ${(error as Error).message}`;
      return Z_MEM_ERROR;
    }
  }

  /**
   * Like `create`, for a copy of `source`. The copy needs the same kind of memory, so this fails if `zalloc` has been
   * set or cleared since `source` was initialised.
   */
  copy(dest: ZStream, source: ZStream, build: (allocator: Allocator | undefined) => State): number {
    if (!dest || !source.zalloc !== !this.entries.get(source)?.memory) return Z_STREAM_ERROR;
    return this.create(Object.assign(dest, source), build);
  }

  /** Returns a status. */
  end(stream: ZStream): number {
    const entry = this.entries.get(stream);
    if (!entry) return Z_STREAM_ERROR;
    this.entries.delete(stream);
    if (entry.memory) stream.zfree?.(stream.opaque, entry.memory);
    return Z_OK;
  }
}

/** Serves both `GetDictionary` functions. Returns false if `dictionary` is too short. */
export function copyHistory(history: Uint8Array, dictionary: Uint8Array | null, dictLength: Ref | null): boolean {
  const target = dictionary && span(dictionary, 0, history.length);
  target?.set(history);
  if (dictLength) dictLength.value = history.length;
  return !dictionary || target !== undefined;
}
