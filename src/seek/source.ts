import { type Bytes, checkIntact, checkInteger, toBytes, wrongType } from '../io/arguments.js';
import { NO_BYTES } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import { hasMethod, type RandomSource } from '../io/traits.js';
import { ignore, throwIfAborted } from '../stream/event-loop.js';
import { openHttp } from './http/file.js';

/** A gzip file: its bytes, a `Blob`, a `URL` to be read by HTTP range requests, or a source such as `fileSource` gives. */
export type SeekSource = Bytes | Blob | URL | RandomSource;

/** How much is read at a time, where the whole of a range is wanted. */
export const READ_LENGTH: number = 1 << 22;

async function randomSourceOf(given: SeekSource, signal: AbortSignal | undefined): Promise<RandomSource> {
  if (hasMethod(given, 'readAt')) return given as RandomSource;
  if (typeof given !== 'object' || given === null)
    throw wrongType('source', 'bytes, a Blob, a URL or an object with readAt()', given);
  if ('href' in given) return await openHttp(given, signal);
  if ('arrayBuffer' in given) {
    return {
      size: given.size,
      isLocal: true,
      readAt: async (position, length) => new Uint8Array(await given.slice(position, position + length).arrayBuffer()),
    };
  }
  const bytes = toBytes(given as Bytes, 'source');
  const size = bytes.length;
  return {
    size,
    isLocal: true,
    readAt: async (position, length) => checkIntact(bytes, size).subarray(position, position + length),
  };
}

/** A source whose answers are checked. */
export class CheckedSource {
  readonly size: number;
  readonly isLocal: boolean;

  private constructor(
    private readonly inner: RandomSource,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.size = checkInteger(inner.size, "the source's size", 0);
    this.isLocal = inner.isLocal ?? false;
  }

  static async open(given: SeekSource, signal: AbortSignal | undefined): Promise<CheckedSource> {
    throwIfAborted(signal);
    return new CheckedSource(await randomSourceOf(given, signal), signal);
  }

  throwIfAborted(): void {
    throwIfAborted(this.signal);
  }

  /** Resolves to `length` bytes, or all that are left, in a buffer that holds nothing else. */
  async read(position: number, length: number): Promise<Uint8Array> {
    const total = Math.max(Math.min(length, this.size - position), 0);
    let bytes = NO_BYTES;
    for (let filled = 0; filled < total;) {
      this.throwIfAborted();
      const wanted = total - filled;
      const part = toBytes(await this.inner.readAt(position + filled, wanted), 'the result of readAt()');
      if (!part.length || part.length > wanted) {
        throw new FlateError(
          'BAD_SOURCE',
          `readAt() gave ${part.length} bytes for ${wanted}: check the source's size`,
          position + filled,
        );
      }
      // Another's source may use its buffer again.
      if (this.isLocal && part.length === total && part.buffer.byteLength === total) return part;
      if (!filled) bytes = new Uint8Array(total);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  /** A range in pieces, each of which is read while the one before is in use. */
  async *pieces(start: number, end: number = this.size): AsyncGenerator<Uint8Array, void, undefined> {
    const readFrom = (position: number): Promise<Uint8Array> =>
      this.read(position, Math.min(READ_LENGTH, end - position));
    let next = readFrom(start);
    try {
      for (let position = start; position < end;) {
        const piece = await next;
        next = readFrom((position += piece.length));
        next.catch(ignore);
        yield piece;
      }
    } finally {
      // The caller may close the source once this returns.
      await next.catch(ignore);
    }
  }
}

/** Serves reads that move forward through a range from fewer, larger ones. */
export class ReadAhead {
  private held: Uint8Array = NO_BYTES;
  private heldStart: number = 0;

  constructor(
    private readonly source: CheckedSource,
    private readonly leastLength: number = READ_LENGTH,
    private readonly end: number = source.size,
  ) {}

  readSpan({
    compressedStart,
    compressedEnd,
  }: {
    compressedStart: number;
    compressedEnd: number;
  }): Promise<Uint8Array> {
    return this.read(compressedStart, compressedEnd - compressedStart);
  }

  async read(position: number, length: number): Promise<Uint8Array> {
    if (
      position < this.heldStart ||
      Math.min(position + length, this.source.size) > this.heldStart + this.held.length
    ) {
      this.held = await this.source.read(position, Math.max(length, Math.min(this.leastLength, this.end - position)));
      this.heldStart = position;
    }
    return this.held.subarray(position - this.heldStart, position - this.heldStart + length);
  }
}
