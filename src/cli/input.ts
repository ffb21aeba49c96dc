import type { BigIntStats } from 'node:fs';

export interface Input {
  name: string;
  /** Absent for standard input. */
  stats?: BigIntStats;
  chunks: AsyncIterable<Uint8Array>;
}
