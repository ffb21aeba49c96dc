import { type Stats, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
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
      const file = await open(location);
      try {
        const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, position);
        if (versionOf(await file.stat()) === versionOf(stats)) return buffer.subarray(0, bytesRead);
        throw new FlateError('BAD_SOURCE', `${String(path)} has changed since it was opened: open it again`, position);
      } finally {
        await file.close();
      }
    },
  };
}
