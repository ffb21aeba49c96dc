import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DecoderConfig } from '../../frame/decoder.js';
import type { EncoderConfig } from '../../frame/encoder.js';
import type { GzipOptions } from '../../gz/framer.js';
import { decoderConfig } from '../../mem/decoder-config.js';
import { encoderConfig } from '../../mem/encoder-config.js';
import type { GunzipOptions } from '../../mem/one-shot/decode.js';
import type { Task } from '../protocol.js';
import { FILE_TASKS } from '../worker/task-modules.js';

function fileTask(name: string, path: string | URL, config: DecoderConfig | EncoderConfig): Task {
  return {
    module: FILE_TASKS,
    export: name,
    args: [path instanceof URL ? fileURLToPath(path) : resolve(path), config],
  };
}

/** A task for `reader` that decodes every member of a gzip file. */
export function gunzipFile(path: string | URL, options?: GunzipOptions): Task {
  return fileTask('openGunzipSource', path, decoderConfig('gzip', options));
}

/**
 * A task for `writer` that creates or replaces a gzip file. The options are checked now, before any file is touched.
 */
export function gzipFile(path: string | URL, options?: GzipOptions): Task {
  return fileTask('openGzipSink', path, encoderConfig('gzip', options));
}
