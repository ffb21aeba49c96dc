import { read } from 'flate2-ts';
import { registerTasks } from 'flate2-ts/worker';

registerTasks('logs', { open: (bytes) => new read.MultiGzDecoder(bytes) });
