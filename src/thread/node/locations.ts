import { Worker } from 'node:worker_threads';

export function startBuiltWorker(execArgv: string[] | undefined): Worker {
  // Bundlers recognise exactly this expression. The build puts the worker beside this code.
  return new Worker(new URL('./worker-node.js', import.meta.url), { execArgv });
}
