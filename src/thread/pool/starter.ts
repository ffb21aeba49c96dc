import { checkFunction, checkObject } from '../../io/arguments.js';
import type { Host, WorkerLike } from '../protocol.js';
import { connect, connectInline, type Link, type Listener } from './link.js';

/** For `configureWorkers`. */
export interface WorkerOptions {
  /** Starts a worker whose script imports `flate2-ts/worker`. Without it, the package starts its own file. */
  createWorker?: () => WorkerLike;
}

/** Milliseconds without a new start after a failed one. The pause doubles while starts keep failing. */
const enum Pause {
  First = 1000,
  Longest = 60_000,
}

/** Knows how to start a worker, and whether that is worth trying now. */
export class Starter {
  private createWorker: WorkerOptions['createWorker'] = undefined;
  private failure: { error: Error; time: number; pause: number } | undefined = undefined;
  private hasWarned: boolean = false;

  constructor(private readonly host: Host) {}

  configure(options: WorkerOptions): void {
    const { createWorker } = checkObject(options, 'options');
    this.createWorker = createWorker === undefined ? undefined : checkFunction(createWorker, 'createWorker');
    this.failure = undefined;
    this.hasWarned = false;
  }

  connect(listener: Listener): Link {
    return this.hasWorkers() ? connect(this.createWorker ?? this.host.createWorker, listener) : connectInline(listener);
  }

  mayStart(): boolean {
    const { failure } = this;
    // The absolute value covers a clock that has been set back.
    return this.hasWorkers() && (!failure || Math.abs(Date.now() - failure.time) >= failure.pause);
  }

  noteSuccess(): void {
    this.failure = undefined;
  }

  noteFailure(error: Error): void {
    // Workers that were started together fail together, which counts once.
    if (!this.mayStart()) return;
    const pause = this.failure ? Math.min(2 * this.failure.pause, Pause.Longest) : Pause.First;
    this.failure = { error, time: Date.now(), pause };
  }

  /** Tells the user, once, that a failure has left the pool without workers. */
  warn(): void {
    if (this.hasWarned || !this.failure) return;
    this.hasWarned = true;
    console.warn(`flate2-ts works on the calling thread, because ${this.failure.error.message}`);
  }

  private hasWorkers(): boolean {
    return this.createWorker !== undefined || this.host.hasWorkers();
  }
}
