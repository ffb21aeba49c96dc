import { closeSync, constants, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { CodecStage, runStage } from '../../stream/stage.js';
import { createDecoder } from '../../mem/decoders.js';
import { Extent } from '../../frame/decoder.js';
import type { GzipOptions } from '../../gz/framer.js';
import type { Read } from '../../io/traits.js';
import { FileReader, FileWriter } from '../../stream/node/file.js';
import { untilReady } from '../../stream/node/pollable.js';
import type { GunzipOptions } from '../../mem/one-shot/decode.js';
import { MultiGzDecoder } from '../../read/index.js';
import { GzEncoder } from '../../write/index.js';
import type { Sink } from '../worker/task-runner.js';

// The worker's side of `gunzipFile` and `gzipFile`.

function isNamedPipe(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? false;
}

export function openGunzipSource(
  path: string,
  options?: GunzipOptions,
): (Read | AsyncIterable<Uint8Array>) & { close(): void } {
  if (isNamedPipe(path)) {
    // A blocking open would wait for a writer, and nothing could end this thread meanwhile.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const pipe = new Socket({ fd, readable: true, writable: false });
    const chunks = runStage(new CodecStage(createDecoder('gzip', options, Extent.WholeInput)), pipe);
    return Object.assign(chunks, { close: (): void => void pipe.destroy() });
  }
  const file = new FileReader(path);
  const decoder = new MultiGzDecoder(file, options);
  return { read: (buffer) => decoder.read(buffer), close: () => file.close() };
}

/** Waits for the reader of a named pipe by polling, for the same reason. */
function createFile(path: string): FileWriter {
  if (!isNamedPipe(path)) return new FileWriter(path);
  const probe = untilReady((flags) => openSync(path, flags), constants.O_WRONLY | constants.O_NONBLOCK, 'ENXIO');
  try {
    return new FileWriter(path);
  } finally {
    closeSync(probe);
  }
}

export function openGzipSink(path: string, options?: GzipOptions): Sink {
  const file = createFile(path);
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
