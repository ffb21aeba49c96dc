import { backgroundTimer } from '../../stream/event-loop.js';
import { checkFunction, checkObject } from '../../io/arguments.js';
import { hasCode } from '../../io/traits.js';
import { unpackError } from '../errors.js';
import type { Observer } from '../worker/jobs.js';
import { connect, connectInline, type Link, type Listener } from './link.js';
import { type FromWorker, type Host, type Job, type JobResult, transferListOf, type WorkerLike } from '../protocol.js';

/** An idle worker is kept this long for the next job. */
const IDLE_MILLISECONDS: number = 10_000;

/** For `configureWorkers`. */
export interface WorkerOptions {
  /** Starts a worker whose script imports `flate2-ts/worker`. Without it, the package starts its own file. */
  createWorker?: () => WorkerLike;
}

/** One call's share of the pool. */
export interface Client {
  /** The most workers that its jobs may hold at once. */
  readonly threads: number;
  /** Hears of the progress of its jobs. */
  readonly observer?: Observer;
  /** Does a job on this thread. */
  runInline(job: Job): Promise<JobResult>;
}

interface Order {
  client: Client;
  job: Job;
  resolve(result: JobResult | Promise<JobResult>): void;
  reject(error: unknown): void;
}

interface Worker {
  link: Link;
  /** The running job and perhaps the next, of one client. */
  orders: Order[];
  idleTimer?: ReturnType<typeof setTimeout>;
}

/** Starts workers as jobs need them, up to one per core. An idle worker does not keep the process alive. */
export class Pool {
  private workers: Worker[] = [];
  private waiting: Order[] = [];
  private createWorker: WorkerOptions['createWorker'] = undefined;
  private hasFailedToStart: boolean = false;

  constructor(readonly host: Host) {}

  configure(options: WorkerOptions): void {
    const { createWorker } = checkObject(options, 'options');
    this.createWorker = createWorker === undefined ? undefined : checkFunction(createWorker, 'createWorker');
    this.hasFailedToStart = false;
    for (const worker of this.workers.filter(({ orders }) => !orders.length)) this.retire(worker);
  }

  /** Starts a worker that is the caller's to end. */
  connect(listener: Listener): Link {
    return this.hasWorkers() ? connect(this.createWorker ?? this.host.createWorker, listener) : connectInline(listener);
  }

  run(client: Client, job: Job): Promise<JobResult> {
    if (!this.canStartWorkers()) return client.runInline(job);
    return new Promise((resolve, reject) => {
      this.waiting.push({ client, job, resolve, reject });
      this.dispatch();
    });
  }

  /** Rejects all of a client's jobs. One that is running can be long, so its worker is ended. */
  cancel(client: Client, reason: unknown): void {
    for (const order of this.waiting) if (order.client === client) order.reject(reason);
    this.waiting = this.waiting.filter((order) => order.client !== client);
    for (const worker of this.workersOf(client)) this.retire(worker, reason);
  }

  canStartWorkers(): boolean {
    return this.hasWorkers() && !this.hasFailedToStart;
  }

  /** From now on, jobs run on this thread. */
  giveUpWorkers({ message }: Error): void {
    if (!this.hasFailedToStart) console.warn(`flate2-ts works on the calling thread, because ${message}`);
    this.hasFailedToStart = true;
  }

  private hasWorkers(): boolean {
    return this.createWorker !== undefined || this.host.hasWorkers();
  }

  private dispatch(): void {
    const hasRoom = ({ client }: Order): boolean => this.workersOf(client).length < client.threads;
    while (this.waiting.length) {
      const idle = this.workers.find(({ orders }) => !orders.length);
      const index = idle || this.workers.length < this.host.cores() ? this.waiting.findIndex(hasRoom) : -1;
      // Otherwise the oldest job may queue behind one of its own client, so that the worker need not wait for this
      // thread.
      const busy = this.workersOf(this.waiting[0].client).find(({ orders }) => orders.length === 1);
      if (index < 0 && !busy) return;
      const [order] = this.waiting.splice(Math.max(index, 0), 1);
      try {
        const worker = (index < 0 ? busy : idle) ?? this.spawn();
        worker.link.send({ type: 'job', job: order.job }, transferListOf(order.job));
        worker.link.hold(true);
        worker.orders.push(order);
        clearTimeout(worker.idleTimer);
      } catch (error) {
        order.reject(error);
      }
    }
  }

  private workersOf(client: Client): Worker[] {
    return this.workers.filter(({ orders }) => orders[0]?.client === client);
  }

  private spawn(): Worker {
    const link = this.connect({
      onMessage: (message) => this.receive(worker, message),
      onDeath: (error) => {
        if (hasCode(error, 'NO_WORKER') && this.workers.includes(worker)) this.fallBack(worker, error as Error);
        this.retire(worker, error);
      },
    });
    const worker: Worker = { link, orders: [] };
    link.hold(false);
    this.workers.push(worker);
    return worker;
  }

  private fallBack(worker: Worker, error: Error): void {
    this.giveUpWorkers(error);
    for (const { client, job, resolve } of [...worker.orders.splice(0), ...this.waiting.splice(0)])
      resolve(client.runInline(job));
  }

  private receive(worker: Worker, message: FromWorker): void {
    if (message.type === 'progress') return worker.orders[0]?.client.observer?.(message.read, message.written);
    const order = worker.orders.shift();
    if (message.type === 'done') order?.resolve(message);
    else if (message.type === 'failed') order?.reject(unpackError(message.error));
    this.dispatch();
    if (worker.orders.length) return;
    worker.link.hold(false);
    worker.idleTimer = backgroundTimer(() => this.retire(worker), IDLE_MILLISECONDS);
  }

  private retire(worker: Worker, reason?: unknown): void {
    this.workers = this.workers.filter((other) => other !== worker);
    worker.link.terminate();
    for (const order of worker.orders.splice(0)) order.reject(reason);
    this.dispatch();
  }
}
