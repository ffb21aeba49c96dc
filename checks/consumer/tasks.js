if (globalThis.isCallersThread) throw new Error('the task is not in a worker');

export async function* source(bytes) {
  yield bytes;
}

export function sink() {
  let total = 0;
  return { write: ({ length }) => ((total += length), length), flush() {}, finish: () => total };
}
