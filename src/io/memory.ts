import { type Bytes, checkIntact, checkInteger, type OwnedBytes, toBytes } from './arguments.js';
import type { BufRead, Read, Write } from './traits.js';

/**
 * Where memory grows by adding pages, each is twice as long as the last, up to this length. The cap bounds how much is
 * allocated and never used.
 */
export const MAX_PAGE_LENGTH: number = 1 << 22;

/** Serves a `read` from a source's own buffer. */
export function readBuffered(source: BufRead, buffer: Uint8Array): number {
  const target = toBytes(buffer, 'buffer');
  if (!target.length) return 0;
  const bytes = source.fillBuf().subarray(0, target.length);
  target.set(bytes);
  source.consume(bytes.length);
  return bytes.length;
}

/** Reads from bytes in memory, without copying them first. */
export class BytesReader implements Read, BufRead {
  private rest: Uint8Array;
  private restLength: number;

  constructor(bytes: Bytes) {
    this.rest = toBytes(bytes, 'bytes');
    this.restLength = this.rest.length;
  }

  read(buffer: Uint8Array): number {
    return readBuffered(this, buffer);
  }

  /** Shows all that is left. */
  fillBuf(): Uint8Array {
    return checkIntact(this.rest, this.restLength);
  }

  consume(count: number): void {
    this.rest = this.fillBuf().subarray(checkInteger(count, 'count', 0, this.restLength));
    this.restLength -= count;
  }
}

/** Gathers what is written in memory. */
export class BytesWriter implements Write {
  /** Full pages stay as they are, so growing copies nothing and never asks for much more than was written. */
  private readonly fullPages: Uint8Array[] = [];
  private page: Uint8Array = new Uint8Array(0);
  private filled: number = 0;

  write(bytes: Uint8Array): number {
    const added = toBytes(bytes, 'bytes');
    const fitting = added.subarray(0, this.page.length - this.filled);
    const rest = added.subarray(fitting.length);
    // The next page is allocated before anything is copied, so that running out of memory takes none of the bytes.
    const next = rest.length && new Uint8Array(Math.max(rest.length, Math.min(2 * this.page.length, MAX_PAGE_LENGTH)));
    this.page.set(fitting, this.filled);
    this.filled += fitting.length;
    if (next) {
      next.set(rest);
      this.fullPages.push(this.page);
      this.page = next;
      this.filled = rest.length;
    }
    return added.length;
  }

  flush(): void {}

  /** A copy of all that was written so far. */
  bytes(): OwnedBytes {
    return concatenate([...this.fullPages, this.page.subarray(0, this.filled)]);
  }
}

/** What a pull type makes of its `inner` argument: bytes become a `BytesReader`. */
export type Source<Inner> = Inner extends Uint8Array ? BytesReader : Inner;

export function toSource<Inner extends object>(inner: Inner): Source<Inner> {
  return (ArrayBuffer.isView(inner) ? new BytesReader(inner) : inner) as Source<Inner>;
}

export function concatenate(chunks: readonly Uint8Array[]): OwnedBytes {
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}

/** A view for unaligned word access to `bytes`. */
export function wordView(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The bytes of the elements from `start` to `end`. */
export function bytesOf(array: Uint16Array | Int32Array, start: number, end: number): Uint8Array {
  const size = array.BYTES_PER_ELEMENT;
  return new Uint8Array(array.buffer, array.byteOffset + start * size, (end - start) * size);
}
