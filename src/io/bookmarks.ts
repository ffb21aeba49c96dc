import { type Direction, type Lifetime, lifetimeOf } from './lifetime.js';

/**
 * How far a helper such as `readToEnd` had got when it failed, so that repeating the call can carry on from there. It
 * is valid only until `stream` is reset.
 */
interface Bookmark<Progress> {
  progress: Progress;
  stream: Lifetime | undefined;
}

/** The latest error that a codec threw during a helper's call, and the stream that the codec was working on. */
interface Witness {
  direction?: Direction;
  error?: unknown;
  stream?: Lifetime;
}

// Bookmarks are normally kept in the `Lifetime` of the codec behind a source or sink. A user's own source or sink has
// no lifetime, so its bookmarks go in `foreignBookmarks`. It may still wrap one of our codecs, whose reset must cancel
// the bookmark. We learn of such a codec only when its error passes through, and `witness` records that.
const foreignBookmarks: WeakMap<object, unknown> = /* @__PURE__ */ new WeakMap();
let witness: Witness | undefined;

/** The `read`, `bufread` and `write` types pass each error through this, so that a running helper learns its stream. */
export function witnessed(error: unknown, direction: Direction, stream: Lifetime): unknown {
  if (witness) Object.assign(witness, { error, direction, stream });
  return error;
}

type Bookmarks<Progress> = Partial<Record<Direction, Bookmark<Progress>>>;

/** One direction of a source or sink, on which a helper can fail and later carry on. */
export class Resumable<Progress> {
  constructor(
    private readonly handle: object,
    private readonly direction: Direction,
  ) {}

  /** Removes and returns the progress that the last failed helper saved, unless its stream has been reset since. */
  reclaim(): Progress | undefined {
    const bookmarks = this.shelf().get(this.handle) as Bookmarks<Progress> | undefined;
    const bookmark = bookmarks?.[this.direction];
    if (bookmarks) bookmarks[this.direction] = undefined;
    return bookmark?.stream?.isOver ? undefined : bookmark?.progress;
  }

  /** Runs `work`. If that throws, keeps what `progressAt` returns for the next helper. */
  attempt<Result>(work: () => Result, progressAt: (error: unknown) => Progress): Result {
    const [outer, seen] = [witness, {} as Witness];
    witness = seen;
    try {
      return work();
    } catch (error) {
      const cameFromHandle = seen.error === error && seen.direction === this.direction && !seen.stream?.isOver;
      this.keep(progressAt(error), cameFromHandle ? seen.stream : undefined);
      throw error;
    } finally {
      witness = outer && Object.assign(outer, seen);
    }
  }

  keep(progress: Progress, hiddenStream?: Lifetime): void {
    const { handle, direction } = this;
    const bookmark = { progress, stream: lifetimeOf(handle, direction) ?? hiddenStream };
    this.shelf().set(handle, { ...(this.shelf().get(handle) as Bookmarks<Progress>), [direction]: bookmark });
  }

  private shelf(): WeakMap<object, unknown> {
    const lifetime = lifetimeOf(this.handle, this.direction);
    return lifetime ? (lifetime.bookmarks ??= new WeakMap()) : foreignBookmarks;
  }
}
