import { statSync } from 'node:fs';

import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Pool } from '../pool/pool.js';
import type { Host } from '../protocol.js';
import { usableCores } from './cores.js';
import { startBuiltWorker } from './locations.js';

/** Whether `module` is a path. The rule is that of `import`, except that the name of an existing file needs no `./`. */
function isPath(module: string): boolean {
  if (isAbsolute(module) || /^\.\.?[/\\]/.test(module)) return true;
  return !module.includes(':') && (statSync(module, { throwIfNoEntry: false })?.isFile() ?? false);
}

const HOST: Host = {
  hasWorkers: () => true,
  // Workers inherit the process's options, but `--input-type` is valid only for a program given as text.
  createWorker: () =>
    startBuiltWorker(process.execArgv.some((option) => option.startsWith('--input-type')) ? [] : undefined),
  cores: usableCores,
  // Shared memory needs no transfer. The first transfer in a thread slows all its typed arrays from then on.
  allocate: (byteLength) => new SharedArrayBuffer(byteLength),
  resolve: (module) => (isPath(module) ? pathToFileURL(module).href : module),
};

export const POOL: Pool = /* @__PURE__ */ new Pool(HOST);
