import type { OwnedBytes } from './arguments.js';
import { type Direction, type Lifetime, lifetimeOf } from './lifetime.js';
import { BUFFER_SIZE, type BufRead, hasMethod, type Read, type Write } from './traits.js';

/** The method `Name` of `Trait` if `Inner` has that trait, else `undefined`. */
export type Forwarded<Inner, Trait, Name extends keyof Trait> = Inner extends Trait ? Trait[Name] : undefined;

/** Something built around a source or sink. */
export abstract class Wrapper<Inner> {
  abstract readonly inner: Inner;

  /** `inner`, under flate2's name. */
  getRef(): Inner {
    return this.inner;
  }

  /** `inner`, under flate2's name. */
  getMut(): Inner {
    return this.inner;
  }

  /** `inner`, under flate2's name. It finishes nothing. */
  intoInner(): Inner {
    return this.inner;
  }

  /** @internal The stream is that of `inner`. A wrapper with a codec overrides this for the direction that it codes. */
  lifetimeFor(direction: Direction): Lifetime | undefined {
    return lifetimeOf(this.inner as object, direction);
  }

  protected forward<Trait extends Read | BufRead | Write, Name extends keyof Trait & string>(
    name: Name,
  ): Forwarded<Inner, Trait, Name> {
    const inner = this.inner as Record<string, (argument: unknown) => unknown>;
    const method = hasMethod(inner, name) ? (argument: unknown): unknown => inner[name](argument) : undefined;
    return method as Forwarded<Inner, Trait, Name>;
  }
}

/** A wrapper that is read from. If `inner` can also be written to, so can this, bypassing the wrapper. */
export abstract class ReadWrapper<Inner> extends Wrapper<Inner> implements Read {
  abstract read(buffer: Uint8Array): number;

  get write(): Forwarded<Inner, Write, 'write'> {
    return this.forward<Write, 'write'>('write');
  }

  get flush(): Forwarded<Inner, Write, 'flush'> {
    return this.forward<Write, 'flush'>('flush');
  }

  /** The rest of the output, in chunks that the caller owns. `next()` can be repeated after the source throws. */
  [Symbol.iterator](): IterableIterator<OwnedBytes> {
    const buffer = new Uint8Array(BUFFER_SIZE);
    return {
      next: (): IteratorResult<OwnedBytes, undefined> => {
        const count = this.read(buffer);
        return count
          ? { done: false, value: new Uint8Array(buffer.subarray(0, count)) }
          : { done: true, value: undefined };
      },
      [Symbol.iterator](): IterableIterator<OwnedBytes> {
        return this;
      },
    };
  }
}

/** A wrapper that is written to. If `inner` can also be read from, so can this, bypassing the wrapper. */
export abstract class WriteWrapper<Inner> extends Wrapper<Inner> implements Write {
  abstract write(bytes: Uint8Array): number;
  abstract flush(): void;

  get read(): Forwarded<Inner, Read, 'read'> {
    return this.forward<Read, 'read'>('read');
  }
}
