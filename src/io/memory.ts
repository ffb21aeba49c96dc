import { type Bytes, checkInteger, toBytes } from './arguments.js';
import type { BufRead, Read, Write } from './traits.js';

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

  constructor(bytes: Bytes) {
    this.rest = toBytes(bytes, 'bytes');
  }

  read(buffer: Uint8Array): number {
    return readBuffered(this, buffer);
  }

  /** Shows all that is left. */
  fillBuf(): Uint8Array {
    return this.rest;
  }

  consume(count: number): void {
    this.rest = this.rest.subarray(checkInteger(count, 'count', 0, this.rest.length));
  }
}

/** Gathers what is written in memory. */
export class BytesWriter implements Write {
  private buffer: Uint8Array<ArrayBuffer> = new Uint8Array(0);
  private length: number = 0;

  write(bytes: Uint8Array): number {
    const added = toBytes(bytes, 'bytes');
    const length = this.length + added.length;
    if (length > this.buffer.length) {
      const grown = new Uint8Array(Math.max(length, Math.ceil(this.length * 1.5)));
      grown.set(this.buffer.subarray(0, this.length));
      this.buffer = grown;
    }
    this.buffer.set(added, this.length);
    this.length = length;
    return added.length;
  }

  flush(): void {}

  /** A copy of all that was written so far. */
  bytes(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.buffer.subarray(0, this.length));
  }
}

/** What a pull type makes of its `inner` argument: bytes become a `BytesReader`. */
export type Source<Inner> = Inner extends Uint8Array ? BytesReader : Inner;

export function toSource<Inner extends object>(inner: Inner): Source<Inner> {
  return (ArrayBuffer.isView(inner) ? new BytesReader(inner) : inner) as Source<Inner>;
}

export function concatenate(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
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
