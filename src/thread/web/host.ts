import { ignore } from '../../async/event-loop.js';
import { Pool } from '../pool.js';
import type { FromWorker, Host, Spawn } from '../protocol.js';

const spawn: Spawn = (onMessage, onDeath) => {
  // Bundlers recognise exactly this expression. The build puts the worker beside this code.
  const worker = new Worker(new URL('./worker-web.js', import.meta.url), { type: 'module' });
  worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => onMessage(data);
  worker.onerror = (event): void => {
    event.preventDefault();
    onDeath(new Error(`the worker failed: ${event.message ?? 'its script did not load'}`));
  };
  return {
    send: (message, transfer = []): void => worker.postMessage(message, transfer),
    hold: ignore,
    terminate: (): void => worker.terminate(),
  };
};

export const HOST: Host = {
  spawner: () => (typeof Worker === 'function' ? spawn : undefined),
  cores: () => globalThis.navigator?.hardwareConcurrency || 1,
  // Shared memory would need cross-origin isolation.
  allocate: (byteLength) => new ArrayBuffer(byteLength),
  resolve: (module) => new URL(module, globalThis.location?.href).href,
};

export const POOL: Pool = /* @__PURE__ */ new Pool(HOST);
