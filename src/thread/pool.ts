import { isTurnOver, nextTurn } from '../async/event-loop.js';
import { unpackError } from './errors.js';
import { runJob } from './jobs.js';
import type { FromWorker, Host, Job, JobResult, Link, Spawn } from './protocol.js';
import { backgroundTimer } from './session.js';

/** An idle worker is kept this long for the next job. */
const IDLE_MILLISECONDS: number = 10_000;

/** One call's share of the pool. */
export interface Client {
  /** The most workers that its jobs may hold at once. */
  readonly threads: number;
}

interface Order {
  client: Client;
  job: Job;
  resolve(result: JobResult): void;
  reject(error: unknown): void;
}

interface Worker {
  link: Link;
  order?: Order;
  idleTimer?: ReturnType<typeof setTimeout>;
}

export async function runInline(job: Job): Promise<JobResult> {
  if (isTurnOver()) await nextTurn();
  return runJob(job);
}

/** Starts workers as jobs need them, up to one per core. An idle worker does not keep the process alive. */
export class Pool {
  private workers: Worker[] = [];
  private waiting: Order[] = [];

  constructor(readonly host: Host) {}

  run(client: Client, job: Job): Promise<JobResult> {
    if (!this.host.spawner()) return runInline(job);
    return new Promise((resolve, reject) => {
      this.waiting.push({ client, job, resolve, reject });
      this.dispatch();
    });
  }

  /** Rejects all of a client's jobs. One that is running can be long, so its worker is ended. */
  cancel(client: Client, reason: unknown): void {
    for (const order of this.waiting) if (order.client === client) order.reject(reason);
    this.waiting = this.waiting.filter((order) => order.client !== client);
    for (const worker of this.workers) if (worker.order?.client === client) this.retire(worker, reason);
  }

  private dispatch(): void {
    const hasRoom = ({ client }: Order): boolean =>
      this.workers.filter(({ order }) => order?.client === client).length < client.threads;
    for (let index; (index = this.waiting.findIndex(hasRoom)) >= 0;) {
      const idle = this.workers.find(({ order }) => !order);
      if (!idle && this.workers.length >= this.host.cores()) return;
      const [order] = this.waiting.splice(index, 1);
      try {
        const worker = idle ?? this.spawn();
        worker.link.send(order.job);
        worker.link.hold(true);
        worker.order = order;
        clearTimeout(worker.idleTimer);
      } catch (error) {
        order.reject(error);
      }
    }
  }

  private spawn(): Worker {
    const link = (this.host.spawner() as Spawn)(
      (message) => this.receive(worker, message),
      (error) => this.retire(worker, error),
    );
    const worker: Worker = { link };
    link.hold(false);
    this.workers.push(worker);
    return worker;
  }

  private receive(worker: Worker, message: FromWorker): void {
    if (message.type === 'done') worker.order?.resolve(message);
    else if (message.type === 'failed') worker.order?.reject(unpackError(message.error));
    worker.order = undefined;
    this.dispatch();
    if (worker.order) return;
    worker.link.hold(false);
    worker.idleTimer = backgroundTimer(() => this.retire(worker), IDLE_MILLISECONDS);
  }

  private retire(worker: Worker, reason?: unknown): void {
    this.workers = this.workers.filter((other) => other !== worker);
    worker.link.terminate();
    worker.order?.reject(reason);
    this.dispatch();
  }
}
