import { checkInteger, toBytes } from './arguments.js';
import { type Direction, type Lifetime, lifetimeOf, PerStream } from './lifetime.js';
import { readBuffered } from './memory.js';
import { BUFFER_SIZE, type BufRead, checkMethods, type Read, readSome } from './traits.js';

/** Gives any `Read` a buffer. If that is a codec, resetting it empties the buffer. */
export class BufReader<Inner extends Read = Read> implements Read, BufRead {
  readonly inner: Inner;
  private readonly storage: Uint8Array;
  /** The part of `storage` that is not yet consumed. */
  private readonly unread: PerStream<{ start: number; end: number }> = new PerStream(
    () => this.lifetimeFor('read'),
    () => ({ start: 0, end: 0 }),
  );

  /** `buffer` is a size, 64 KiB by default, or an array for the reader to use as its own. */
  constructor(inner: Inner, buffer: number | Uint8Array = BUFFER_SIZE) {
    this.inner = checkMethods(inner, 'inner', 'read');
    this.storage =
      typeof buffer === 'number' ? new Uint8Array(checkInteger(buffer, 'buffer', 1)) : toBytes(buffer, 'buffer');
    checkInteger(this.storage.length, "the buffer's length", 1);
  }

  read(buffer: Uint8Array): number {
    const target = toBytes(buffer, 'buffer');
    const bypasses = !this.buffer().length && target.length >= this.storage.length;
    return bypasses ? readSome(this.inner, target) : readBuffered(this, target);
  }

  fillBuf(): Uint8Array {
    if (!this.buffer().length) {
      const end = readSome(this.inner, this.storage);
      Object.assign(this.unread.current, { start: 0, end });
    }
    return this.buffer();
  }

  consume(count: number): void {
    const unread = this.unread.current;
    unread.start += checkInteger(count, 'count', 0, unread.end - unread.start);
  }

  /** What has been read from `inner` but not yet consumed. It never reads more. */
  buffer(): Uint8Array {
    const { start, end } = this.unread.current;
    return this.storage.subarray(start, end);
  }

  /** @internal */
  lifetimeFor(direction: Direction): Lifetime | undefined {
    return lifetimeOf(this.inner, direction);
  }
}
