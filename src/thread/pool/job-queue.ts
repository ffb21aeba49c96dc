import { checkInteger, checkObject } from '../../io/arguments.js';
import { ignore, Sequence, throwIfAborted } from '../../stream/event-loop.js';
import type { ProgressMeter, ProgressOption } from '../../stream/progress.js';
import type { Job, JobResult } from '../protocol.js';
import { type Observer, runJob } from '../worker/jobs.js';
import type { Client, Pool } from './pool.js';

/** What the calls that use the pool take. */
export interface PoolOptions extends ProgressOption {
  /** The most workers to use at once. The default, and the most that there can be, is one per core. */
  threads?: number;
  signal?: AbortSignal;
}

/** Each worker holds two jobs; the third keeps the others busy behind a slow one. */
const JOBS_PER_THREAD: number = 3;

/** One call's jobs, whose results come in the order given. */
export class JobQueue<Label = void> implements Client {
  readonly threads: number;
  private readonly signal: AbortSignal | undefined;
  private readonly pending: { label: Label; result: Promise<JobResult> }[] = [];
  private readonly inlineJobs: Sequence = new Sequence();
  private failure: { reason: unknown } | undefined = undefined;

  constructor(
    private readonly pool: Pool,
    options: PoolOptions,
    private readonly meter?: ProgressMeter,
  ) {
    const { threads = pool.host.cores(), signal } = checkObject(options, 'options');
    throwIfAborted(signal);
    this.threads = Math.min(checkInteger(threads, 'threads', 1), pool.host.cores());
    this.signal = signal;
  }

  get length(): number {
    return this.pending.length;
  }

  get isFull(): boolean {
    return this.pending.length > JOBS_PER_THREAD * this.threads;
  }

  get nextLabel(): Label {
    return this.pending[0].label;
  }

  submit(job: Job, label: Label, isInline: boolean = false): void {
    this.pending.push({ label, result: this.run(job, isInline) });
  }

  /** Like `submit`, but the caller keeps the promise, and may drop it. */
  run(job: Job, isInline: boolean = false): Promise<JobResult> {
    this.throwIfStopped();
    this.signal?.addEventListener('abort', this.close);
    const result = isInline ? this.runInline(job) : this.pool.run(this, job);
    result.catch(ignore);
    return result;
  }

  /** The oldest job's result. */
  async next(): Promise<JobResult & { label: Label }> {
    const [{ label, result }] = this.pending.splice(0, 1);
    const outcome = await result;
    this.throwIfStopped();
    return { ...outcome, label };
  }

  /** Ends what is under way. Call it on every path. */
  readonly close = (): void => this.stop(this.signal?.reason);

  readonly observer: Observer = (read, written) => {
    try {
      this.meter?.report(read, written);
    } catch (error) {
      this.stop(error);
    }
  };

  runInline(job: Job): Promise<JobResult> {
    return this.inlineJobs.run(async () => {
      this.throwIfStopped();
      return await runJob(job, (read, written) => {
        this.observer(read, written);
        this.throwIfStopped();
      });
    });
  }

  private stop(reason: unknown): void {
    this.failure ??= { reason };
    this.signal?.removeEventListener('abort', this.close);
    this.pool.cancel(this, this.failure.reason);
  }

  private throwIfStopped(): void {
    throwIfAborted(this.signal);
    if (this.failure) throw this.failure.reason;
  }
}
