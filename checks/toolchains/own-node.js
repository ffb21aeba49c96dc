import { Worker } from 'worker_threads';
import { configureWorkers } from 'flate2-ts/thread';
import { report } from './threads.js';

configureWorkers({ createWorker: () => new Worker(new URL('./own-worker.js', import.meta.url)) });
report(true);
