import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createDecoder } from '../../mem/decoders.js';
import { createEncoder } from '../../mem/encoders.js';
import type { GzipOptions } from '../../gz/framer.js';
import type { GunzipOptions } from '../../mem/one-shot/decode.js';
import type { Task } from '../protocol.js';
import { FILE_TASKS } from '../worker/task-modules.js';

function fileTask(name: string, path: string | URL, options: unknown): Task {
  return {
    module: FILE_TASKS,
    export: name,
    args: [path instanceof URL ? fileURLToPath(path) : resolve(path), options],
  };
}

/** A task for `reader` that decodes every member of a gzip file. */
export function gunzipFile(path: string | URL, options?: GunzipOptions): Task {
  createDecoder('gzip', options);
  return fileTask('openGunzipSource', path, options);
}

/**
 * A task for `writer` that creates or replaces a gzip file. The options are checked now, before any file is touched.
 */
export function gzipFile(path: string | URL, options?: GzipOptions): Task {
  createEncoder('gzip', options);
  return fileTask('openGzipSink', path, options);
}
