import { closeSync, constants, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { BufReadPump } from '../../bufread/pump.js';
import type { DecoderConfig } from '../../frame/decoder.js';
import type { EncoderConfig } from '../../frame/encoder.js';
import { BufReader } from '../../io/buf-reader.js';
import type { BufRead, Read } from '../../io/traits.js';
import { StreamDecoder } from '../../mem/stream-decoder.js';
import { StreamEncoder } from '../../mem/stream-encoder.js';
import { FileReader, FileWriter } from '../../stream/node/file.js';
import { untilReady } from '../../stream/node/pollable.js';
import { CodecStage, runStage } from '../../stream/stage.js';
import { EncoderPump } from '../../write/pump.js';
import type { Sink } from '../worker/task-runner.js';

// The worker's side of `gunzipFile` and `gzipFile`.

// The options were checked on the calling thread, so the pumps are given their codecs ready made.
class CodecReader extends BufReadPump<BufRead> {}
class CodecWriter extends EncoderPump<FileWriter> {}

function isNamedPipe(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? false;
}

export function openGunzipSource(
  path: string,
  config: DecoderConfig,
): (Read | AsyncIterable<Uint8Array>) & { close(): void } {
  if (isNamedPipe(path)) {
    // A blocking open would wait for a writer, and nothing could end this thread meanwhile.
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const pipe = new Socket({ fd, readable: true, writable: false });
    const chunks = runStage(new CodecStage(new StreamDecoder(config)), pipe);
    return Object.assign(chunks, { close: (): void => void pipe.destroy() });
  }
  const file = new FileReader(path);
  const decoder = new CodecReader(new BufReader(file), new StreamDecoder(config));
  return { read: (buffer) => decoder.read(buffer), close: () => file.close() };
}

/**
 * Opens a named pipe by polling until it has a reader, because nothing could end this thread during a blocking open.
 */
function createFile(path: string): FileWriter {
  if (!isNamedPipe(path)) return new FileWriter(path);
  const probe = untilReady((flags) => openSync(path, flags), constants.O_WRONLY | constants.O_NONBLOCK, 'ENXIO');
  try {
    return new FileWriter(path);
  } finally {
    closeSync(probe);
  }
}

export function openGzipSink(path: string, config: EncoderConfig): Sink {
  const file = createFile(path);
  const encoder = new CodecWriter(file, new StreamEncoder(config));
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
