// npm run fuzz [seconds]: runs the properties of test/properties on fresh seeds until the time is up or one fails.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';

const seconds = Number(process.argv[2] ?? 60);
if (!(seconds > 0)) {
  console.error('usage: npm run fuzz [seconds]');
  process.exit(2);
}

/** A round gives each property this share of the time that is left, so that it ends about on time. */
const SHARE_PER_PROPERTY = 1 / 32;
const MIN_MILLISECONDS = 200;
const MAX_MILLISECONDS = 10_000;

const deadline = Date.now() + seconds * 1000;
do {
  const seed = randomInt(2 ** 31);
  const each = Math.min(Math.max((deadline - Date.now()) * SHARE_PER_PROPERTY, MIN_MILLISECONDS), MAX_MILLISECONDS);
  console.log(`seed ${seed}, ${Math.round(each)} ms for each property`);
  const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', 'test/properties'], {
    stdio: 'inherit',
    env: { ...process.env, FUZZ_SEED: String(seed), FUZZ_MILLISECONDS: String(Math.round(each)) },
  });
  if (status !== 0) {
    console.error('A property failed. The line above that starts "Replay with" repeats the smallest failing case.');
    process.exit(1);
  }
} while (Date.now() < deadline);
