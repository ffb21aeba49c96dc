import { type Direction, type Lifetime, lifetimeOf } from './lifetime.js';

/** What a failed helper needs in order to carry on. It holds only while the stream that it came from lasts. */
interface Bookmark<Progress> {
  progress: Progress;
  stream: Lifetime | undefined;
}

/** The latest error to leave a codec during a helper's call, and that codec's stream. */
interface Witness {
  direction?: Direction;
  error?: unknown;
  stream?: Lifetime;
}

// A user's own source or sink has no place for a bookmark, and may hide a codec that only a passing error gives away.
// These two stand in for that.
const foreignBookmarks: WeakMap<object, unknown> = /* @__PURE__ */ new WeakMap();
let witness: Witness | undefined;

/** The shapes report each error that they throw. */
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

  /** Takes out what the last helper left, unless its stream has been reset since. */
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
