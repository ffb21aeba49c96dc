import { ignore, Sequence } from '../async/event-loop.js';
import { packError } from './errors.js';
import { type Observer, runJob } from './jobs.js';
import type { FromWorker, Job, Send, ToWorker } from './protocol.js';
import type { TaskModules } from './task-modules.js';
import { TaskRunner } from './task-runner.js';

/** A job's progress is sent no more often than this. */
const PROGRESS_MILLISECONDS: number = 20;

/** All that a worker does: returns the handler for its messages. It runs either jobs or one task. */
export function serve(send: Send<FromWorker>, modules: TaskModules = new Map()): (message: ToWorker) => void {
  const runner = new TaskRunner(send, modules);
  const jobs = new Sequence();
  send({ type: 'ready' });
  return (message) => {
    if (message.type === 'job') void jobs.run(() => answer(message.job, send));
    else if (message.type === 'open') runner.run(message).catch(ignore);
    else runner.receive(message);
  };
}

async function answer(job: Job, send: Send<FromWorker>): Promise<void> {
  let lastReport = 0;
  const report: Observer = (read, written) => {
    if (Date.now() - lastReport < PROGRESS_MILLISECONDS) return;
    lastReport = Date.now();
    send({ type: 'progress', read, written });
  };
  try {
    const result = await runJob(job, job.type === 'decode' && job.reportsProgress ? report : undefined);
    // One transfer slows all typed arrays in this thread a little, for good. Only a whole file is worth that.
    send({ type: 'done', ...result }, job.type === 'decode' ? [result.output.buffer] : []);
  } catch (error) {
    send({ type: 'failed', error: packError(error) });
  }
}
