import fc from 'fast-check';
import { expect } from 'vitest';

// `npm test` is seeded. `npm run fuzz` sets these to run the same properties on fresh seeds, for a time.
const { FUZZ_SEED, FUZZ_PATH, FUZZ_MILLISECONDS } = process.env;
fc.configureGlobal({
  seed: Number(FUZZ_SEED ?? 1951),
  ...(FUZZ_PATH && { path: FUZZ_PATH }),
  ...(FUZZ_MILLISECONDS && { interruptAfterTimeLimit: Number(FUZZ_MILLISECONDS) }),
});

// Compares bytes at memcmp speed, and treats a Buffer as the Uint8Array that it is.
expect.addEqualityTesters([
  (a, b) => (a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : undefined),
]);
