import { availableParallelism } from 'node:os';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { Pool } from '../pool.js';
import type { Host, Spawn } from '../protocol.js';
import { workerUrl } from './locations.js';

const spawn: Spawn = (onMessage, onDeath) => {
  // Workers inherit the process's options, but this one is valid only for a program given as text.
  const execArgv = process.execArgv.some((option) => option.startsWith('--input-type')) ? [] : undefined;
  const worker = new Worker(workerUrl(), { execArgv });
  worker.on('message', onMessage).on('error', onDeath);
  worker.on('exit', (code) => onDeath(new Error(`the worker exited early, with code ${code}`)));
  return {
    send: (message, transfer): void => worker.postMessage(message, transfer),
    hold: (isHeld): void => (isHeld ? worker.ref() : worker.unref()),
    terminate: (): void => void worker.terminate(),
  };
};

export const HOST: Host = {
  spawner: () => spawn,
  cores: availableParallelism,
  // Sharing spares the transfers, the first of which slows all typed arrays in its thread a little, for good.
  allocate: (byteLength) => new SharedArrayBuffer(byteLength),
  resolve: (module) => (isAbsolute(module) || /^\.\.?[/\\]/.test(module) ? pathToFileURL(module).href : module),
};

export const POOL: Pool = /* @__PURE__ */ new Pool(HOST);
