import { ignore } from '../async/event-loop.js';
import { packError } from './errors.js';
import { runJob } from './jobs.js';
import type { FromWorker, Job, Send, ToWorker } from './protocol.js';
import { TaskRunner } from './task-runner.js';

/** All that a worker does: returns the handler for its messages. It runs either jobs or one task. */
export function serve(send: Send<FromWorker>): (message: ToWorker) => void {
  const runner = new TaskRunner(send);
  return (message) => {
    if (message.type === 'deflate' || message.type === 'gunzip') answer(message, send);
    else if (message.type === 'open') runner.run(message).catch(ignore);
    else runner.receive(message);
  };
}

function answer(job: Job, send: Send<FromWorker>): void {
  try {
    const result = runJob(job);
    // One transfer slows all typed arrays in this thread a little, for good. Only a whole file is worth that.
    send({ type: 'done', ...result }, job.type === 'gunzip' ? [result.output.buffer] : []);
  } catch (error) {
    send({ type: 'failed', error: packError(error) });
  }
}
