import { onTestFinished, vi } from 'vitest';

/** Records the size of every typed array that is made with memory of its own, until the globals are unstubbed. */
export function watchAllocations() {
  const sizes = [];
  for (const Class of [ArrayBuffer, Uint8Array, Uint16Array, Int32Array, Float32Array]) {
    const construct = (Real, args) => {
      const made = new Real(...args);
      if (!(args[0] instanceof ArrayBuffer)) sizes.push(made.byteLength);
      return made;
    };
    vi.stubGlobal(Class.name, new Proxy(Class, { construct }));
  }
  onTestFinished(() => void vi.unstubAllGlobals());
  return sizes;
}

/** What `call` returns, and the sizes of the arrays that it makes. */
export function allocationsOf(call) {
  const sizes = watchAllocations();
  try {
    return { result: call(), sizes, total: sizes.reduce((sum, size) => sum + size, 0) };
  } finally {
    vi.unstubAllGlobals();
  }
}
