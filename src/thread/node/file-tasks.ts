import type { GzipOptions } from '../../gz/framer.js';
import type { Read } from '../../io/traits.js';
import { FileReader, FileWriter } from '../../node/file.js';
import type { GunzipOptions } from '../../one-shot/decode.js';
import { MultiGzDecoder } from '../../read/index.js';
import { GzEncoder } from '../../write/index.js';
import type { Sink } from '../task-runner.js';

// The worker's side of `gunzipFile` and `gzipFile`.

export function openGunzip(path: string, options?: GunzipOptions): Read & { close(): void } {
  const file = new FileReader(path);
  const decoder = new MultiGzDecoder(file, options);
  return { read: (buffer) => decoder.read(buffer), close: () => file.close() };
}

export function openGzip(path: string, options?: GzipOptions): Sink {
  const file = new FileWriter(path);
  const encoder = new GzEncoder(file, options);
  return {
    write: (bytes) => encoder.write(bytes),
    flush: () => encoder.flush(),
    finishFlushes: true,
    finish(): { totalIn: number; totalOut: number } {
      encoder.finish();
      return { totalIn: encoder.totalIn, totalOut: encoder.totalOut };
    },
    close: () => file.close(),
  };
}
