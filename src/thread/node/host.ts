import { statSync } from 'node:fs';

import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Pool } from '../pool/pool.js';
import type { Host } from '../protocol.js';
import { usableCores } from './cores.js';
import { startBuiltWorker } from './locations.js';

/** As in `import`, but that the name of a file which exists needs no `./`. */
function isPath(module: string): boolean {
  if (isAbsolute(module) || /^\.\.?[/\\]/.test(module)) return true;
  return !module.includes(':') && (statSync(module, { throwIfNoEntry: false })?.isFile() ?? false);
}

const HOST: Host = {
  hasWorkers: () => true,
  // Workers inherit the process's options, but this one is valid only for a program given as text.
  createWorker: () =>
    startBuiltWorker(process.execArgv.some((option) => option.startsWith('--input-type')) ? [] : undefined),
  cores: usableCores,
  // Sharing spares the transfers, the first of which slows all typed arrays in its thread a little, for good.
  allocate: (byteLength) => new SharedArrayBuffer(byteLength),
  resolve: (module) => (isPath(module) ? pathToFileURL(module).href : module),
};

export const POOL: Pool = /* @__PURE__ */ new Pool(HOST);
