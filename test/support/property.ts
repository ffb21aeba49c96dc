import fc from 'fast-check';
import { test } from 'vitest';

/** Registers a property that runs `runs` times in CI, a quarter as often elsewhere, and for a time in `npm run fuzz`. */
export function property(name, runs, arbitraries, check) {
  const numRuns =
    process.env.FUZZ_MILLISECONDS || process.env.FUZZ_PATH ? Infinity : Math.ceil(runs / (process.env.CI ? 1 : 4));
  test(name, { timeout: 0 }, async () => {
    const details = await fc.check(
      fc.asyncProperty(fc.record(arbitraries), async (input) => void (await check(input))),
      { numRuns, endOnFailure: Boolean(process.env.FUZZ_PATH) },
    );
    if (details.counterexample === null) return;
    const pattern = name.replace(/\W/g, '.');
    const replay = `FUZZ_SEED=${details.seed} FUZZ_PATH=${details.counterexamplePath} npx vitest run -t ${pattern}`;
    const input = fc.stringify(details.counterexample[0]).slice(0, 2000);
    throw new Error(`Replay with: ${replay}\nInput: ${input}`, { cause: details.errorInstance });
  });
}
