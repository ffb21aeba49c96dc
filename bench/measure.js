/** A contender runs for at least this long before it is timed, so that the engine has compiled it. */
const WARM_UP_MILLISECONDS = 30;

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Times the contenders in turn, round after round, and keeps each one's best time. `check` sees every contender's
 * output once, outside the timing, and returns its size. Quick jobs get more rounds, as far as `budget` milliseconds
 * allow.
 */
export async function race(contenders, check, { rounds = 5, budget = 400 } = {}) {
  const results = {};
  for (const [name, run] of Object.entries(contenders)) {
    const start = performance.now();
    results[name] = { time: Infinity, size: await check(await run(), name) };
    while (performance.now() - start < WARM_UP_MILLISECONDS) await run();
  }
  const deadline = performance.now() + budget;
  for (let round = 0; round < rounds || (round < 8 * rounds && performance.now() < deadline); round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const start = performance.now();
      const output = run();
      if (output instanceof Promise) await output;
      results[name].time = Math.min(results[name].time, performance.now() - start);
    }
  }
  return results;
}

export function expectSame(actual, expected, what) {
  let isSame = actual.length === expected.length;
  for (let at = 0; isSame && at < actual.length; at++) isSame = actual[at] === expected[at];
  if (!isSame) throw new Error(`${what} gave the wrong result`);
}

export function pieces(bytes, size = 1 << 16) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

export const megabytesPerSecond = (bytes, milliseconds) => bytes / milliseconds / 1000;

export function printTable(title, header, rows) {
  const table = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(3, ...table.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = line(widths.map((width) => '-'.repeat(width)));
  console.log([`\n## ${title}\n`, line(table[0]), rule, ...table.slice(1).map(line)].join('\n'));
}
