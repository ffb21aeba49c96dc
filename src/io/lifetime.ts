/**
 * Stands for one stream in a codec. A reset ends it and begins another. All state about a stream that lives outside the
 * codec is tied to this object, and is ignored once it is over. So a reset does not have to find and clear that state.
 */
export interface Lifetime {
  isOver: boolean;
  /** Where the helpers stopped, by the source or sink that they were given. */
  bookmarks?: WeakMap<object, unknown>;
}

/** Ends `lifetime`, and returns the next. */
export function succeed(lifetime: Lifetime): Lifetime {
  lifetime.isOver = true;
  return { isOver: false };
}

export type Direction = 'read' | 'write';

interface StreamHolder {
  lifetimeFor?(direction: Direction): Lifetime | undefined;
}

/** The stream that reading or writing `handle` belongs to: that of the nearest codec behind it, if we can see one. */
export function lifetimeOf(handle: object, direction: Direction): Lifetime | undefined {
  return (handle as StreamHolder).lifetimeFor?.(direction);
}

/** State that starts afresh with each stream. */
export class PerStream<State> {
  private lifetime: Lifetime | undefined = undefined;
  private state: State | undefined = undefined;

  constructor(
    private readonly lifetimeNow: () => Lifetime | undefined,
    private readonly create: () => State,
  ) {}

  get current(): State {
    const lifetime = this.lifetimeNow();
    if (!this.state || lifetime !== this.lifetime) {
      this.state = this.create();
      this.lifetime = lifetime;
    }
    return this.state;
  }
}
