import { checkInteger, toBytes } from './arguments.js';
import { readBuffered } from './memory.js';
import { BUFFER_SIZE, type BufRead, checkMethods, type Read, readSome } from './traits.js';

/** Gives any `Read` a buffer. */
export class BufReader<Inner extends Read = Read> implements Read, BufRead {
  readonly inner: Inner;
  private readonly storage: Uint8Array;
  private start: number = 0;
  private end: number = 0;

  /** `buffer` is a size, 64 KiB by default, or an array for the reader to use as its own. */
  constructor(inner: Inner, buffer: number | Uint8Array = BUFFER_SIZE) {
    this.inner = checkMethods(inner, 'inner', 'read');
    this.storage =
      typeof buffer === 'number' ? new Uint8Array(checkInteger(buffer, 'buffer', 1)) : toBytes(buffer, 'buffer');
    checkInteger(this.storage.length, "the buffer's length", 1);
  }

  read(buffer: Uint8Array): number {
    const target = toBytes(buffer, 'buffer');
    const bypasses = this.start === this.end && target.length >= this.storage.length;
    return bypasses ? readSome(this.inner, target) : readBuffered(this, target);
  }

  fillBuf(): Uint8Array {
    if (this.start === this.end) {
      this.end = readSome(this.inner, this.storage);
      this.start = 0;
    }
    return this.buffer();
  }

  consume(count: number): void {
    this.start += checkInteger(count, 'count', 0, this.end - this.start);
  }

  /** What has been read from `inner` but not yet consumed. It never reads more. */
  buffer(): Uint8Array {
    return this.storage.subarray(this.start, this.end);
  }
}
