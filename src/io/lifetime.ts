/**
 * One stream's passage through a codec. A reset ends it and begins another. All that is known about a stream outside
 * its codec is tied to its lifetime, so that no reset has to find and clear it.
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
