import { Worker } from 'node:worker_threads';

export const startBuiltWorker = () => new Worker(new URL('../../dist/worker-node.js', import.meta.url));
