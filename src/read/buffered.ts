import type { BufReadPump } from '../bufread/pump.js';
import type { OwnedBytes } from '../io/arguments.js';
import { BufReader } from '../io/buf-reader.js';
import type { Direction, Lifetime } from '../io/lifetime.js';
import { type Source, toSource } from '../io/memory.js';
import { BUFFER_SIZE, type BufRead, type Read } from '../io/traits.js';
import { ReadWrapper } from '../io/wrapper.js';

/** A `bufread` type over a `BufReader` of its own. */
export abstract class Buffered<Inner extends Read | Uint8Array, Twin extends BufReadPump<BufRead>> extends ReadWrapper<
  Source<Inner>
> {
  /** @internal */
  protected readonly twin: Twin;
  private readonly storage: Uint8Array;
  private reader: BufReader;

  /** @internal */
  constructor(inner: Inner, createTwin: (reader: BufRead) => Twin, storage: Uint8Array = new Uint8Array(BUFFER_SIZE)) {
    super();
    this.storage = storage;
    this.reader = new BufReader(toSource(inner) as Read, storage);
    this.twin = createTwin(this.reader);
  }

  get inner(): Source<Inner> {
    return this.reader.inner as Source<Inner>;
  }

  /** Bytes that the codec has used, which leaves out what was only read ahead. */
  get totalIn(): number {
    return this.twin.totalIn;
  }

  /** Bytes returned by `read`. */
  get totalOut(): number {
    return this.twin.totalOut;
  }

  read(buffer: Uint8Array): number {
    return this.twin.read(buffer);
  }

  /**
   * A copy of the bytes read from `inner` but not used. After a decoder's end, these come before the rest of `inner`.
   */
  remainder(): OwnedBytes {
    return this.reader.buffer().slice();
  }

  /** Starts a new stream from `inner`, with the same options, and returns the old source. The remainder is dropped. */
  reset(inner: Inner | Source<Inner>): Source<Inner> {
    const old = this.inner;
    this.reader = new BufReader(toSource(inner as Inner) as Read, this.storage);
    this.twin.reset(this.reader);
    return old;
  }

  /** Starts a new stream with the remainder and the same source: for streams that lie back to back. */
  resetData(): void {
    this.twin.resetData();
  }

  /** @internal */
  override lifetimeFor(direction: Direction): Lifetime | undefined {
    return this.twin.lifetimeFor(direction);
  }
}
