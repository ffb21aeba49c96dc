import { availableParallelism } from 'node:os';
import { readCpuQuota } from './cpu-quota.js';

/** Found once, because every call asks, and the answer takes a system call and several files. */
let coreCount: number | undefined;

export function usableCores(): number {
  // Deno would ask the user for permission to read those files.
  return (coreCount ??= Math.min(availableParallelism(), 'Deno' in globalThis ? Infinity : readCpuQuota()));
}
