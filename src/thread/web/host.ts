import { Pool } from '../pool/pool.js';
import type { Host } from '../protocol.js';

function createWorker(): Worker {
  try {
    // Bundlers recognise exactly this expression. The build puts the worker beside this code.
    return new Worker(new URL('./worker-web.js', import.meta.url), { type: 'module' });
  } catch (error) {
    if ((error as Error).name !== 'SecurityError') throw error;
    // From a CDN. A worker must have the page's origin, but it may import from another.
    const source = `import ${JSON.stringify(import.meta.url.replace(/[^/]*$/, 'worker-web.js'))};`;
    return new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })), { type: 'module' });
  }
}

const HOST: Host = {
  hasWorkers: () => typeof Worker === 'function',
  createWorker,
  cores: () => globalThis.navigator?.hardwareConcurrency || 1,
  // Shared memory would need cross-origin isolation.
  allocate: (byteLength) => new ArrayBuffer(byteLength),
  resolve: (module) => (globalThis.location ? new URL(module, location.href).href : module),
};

export const POOL: Pool = /* @__PURE__ */ new Pool(HOST);
