import { ignore, Sequence } from '../../stream/event-loop.js';
import { packError } from '../errors.js';
import { type FromWorker, type Job, type JobResult, type Send, type ToWorker, transferListOf } from '../protocol.js';
import { type Observer, runJob } from './jobs.js';
import type { TaskModules } from './task-modules.js';
import { TaskRunner } from './task-runner.js';

/** A job's progress is sent no more often than this. */
const PROGRESS_MILLISECONDS: number = 20;

/** All that a worker does: returns the handler for its messages. It runs jobs, or one task. */
export function serve(send: Send<FromWorker>, modules: TaskModules = new Map()): (message: ToWorker) => void {
  const runner = new TaskRunner(send, modules);
  const jobs = new Sequence();

  send({ type: 'ready' });
  return (message) => {
    if (message.type === 'job') void jobs.run(() => answerJob(message.job, send));
    else if (message.type === 'open') runner.run(message).catch(ignore);
    else runner.receive(message);
  };
}

function answerJob(job: Job, send: Send<FromWorker>): Promise<void> {
  let lastReport = 0;
  const report: Observer = (read, written) => {
    if (Date.now() - lastReport < PROGRESS_MILLISECONDS) return;
    lastReport = Date.now();
    send({ type: 'progress', read, written });
  };
  const result = runJob(job, job.type === 'decode' && job.reportsProgress ? report : undefined);
  // One transfer slows all typed arrays in this thread a little, for good. Only decoded data is large enough to repay that.
  return answer(result, job.type === 'decode' || job.type === 'part', send);
}

async function answer(work: Promise<JobResult>, transfers: boolean, send: Send<FromWorker>): Promise<void> {
  try {
    const result = await work;
    send({ type: 'done', ...result }, transfers && !result.buffer ? [result.output.buffer] : transferListOf(result));
  } catch (error) {
    send({ type: 'failed', error: packError(error) });
  }
}
