import { Buffer as NodeBuffer } from 'node:buffer';
import { type Stats, closeSync, fstatSync, openSync, read, statSync } from 'node:fs';

import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { FlateError } from '../../io/error.js';
import type { RandomSource } from '../../io/traits.js';

const versionOf = ({ ino, size, mtimeMs }: Stats): string => `${ino} ${size} ${mtimeMs}`;

/**
 * A file as a source for `flate2-ts/seek`. It is open only during a read, so there is nothing to close. Once the file
 * has changed, reads fail with `BAD_SOURCE`.
 */
export function fileSource(path: string | URL): RandomSource {
  const location = typeof path === 'string' ? resolve(path) : path;
  const stats = statSync(location);
  if (!stats.isFile()) throw new TypeError(`${String(path)} is not a regular file: read it as a stream`);
  return {
    size: stats.size,
    isLocal: true,
    async readAt(position, length): Promise<Uint8Array> {
      // Only the read is asynchronous. Each step that is would wait for a turn of the event loop, behind the decoding.
      const file = openSync(location, 'r');
      try {
        // Zeroing all of it first would take as long as the read.
        const buffer = new Uint8Array(NodeBuffer.allocUnsafeSlow(length).buffer);
        const { bytesRead } = await promisify(read)(file, buffer, 0, length, position);
        buffer.fill(0, bytesRead);
        if (versionOf(fstatSync(file)) === versionOf(stats)) return buffer.subarray(0, bytesRead);
        throw new FlateError('BAD_SOURCE', `${String(path)} has changed since it was opened: open it again`, position);
      } finally {
        closeSync(file);
      }
    },
  };
}
