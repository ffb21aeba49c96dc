import type { Inflater } from './inflater.js';

/** The bytes that matches can reach, as a view that is valid until any decoder runs. */
export function historyOf(inflater: Inflater): Uint8Array {
  const end = inflater.makeRoom(0);
  return inflater.workspace.memory.output.subarray(0, end).subarray(-inflater.windowSize);
}

/** Adds `bytes` to the history, as if they had just been decoded. A dictionary is set in this way. */
export function appendHistory(inflater: Inflater, bytes: Uint8Array): void {
  const tail = bytes.subarray(-inflater.windowSize);
  inflater.workspace.memory.output.set(tail, inflater.makeRoom(tail.length));
  inflater.outputPos += tail.length;
}
