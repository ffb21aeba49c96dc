import { type BigIntStats, closeSync, fstatSync, openSync } from 'node:fs';
import type { RandomSource } from '../io/traits.js';
import { descriptorSource, readChunks } from './descriptors.js';
import { raw } from './raw-names.js';

export interface Input {
  name: string;
  /** Absent for standard input. */
  stats?: BigIntStats;
  /** Only for standard input. */
  fd?: number;
  chunks: AsyncIterable<Uint8Array>;
  /** The same bytes at any position, if it is a regular file. */
  source?: RandomSource;
}

export type FileInput = Input & { stats: BigIntStats };

/** The file is open while `use` runs. */
export async function withInput<T>(name: string, flags: number, use: (input: FileInput) => Promise<T>): Promise<T> {
  const fd = openSync(raw(name), flags);
  try {
    const stats = fstatSync(fd, { bigint: true });
    return await use({
      name,
      stats,
      chunks: readChunks(fd),
      source: stats.isFile() ? descriptorSource(fd, Number(stats.size)) : undefined,
    });
  } finally {
    closeSync(fd);
  }
}
