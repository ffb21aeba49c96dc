// The time from before the import to the first result, in a fresh process.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { RUNTIMES } from '../checks/runtimes.js';
import { expectSame, geometricMean, median, printTable } from './measure.js';

const SIZES = { '10 kB': 1e4, '100 kB': 1e5, '1 MB': 1e6 };
const ROUNDS = 5;
const PEERS = { pako: ['ungzip', 'gzip'], fflate: ['gunzipSync', 'gzipSync'] };
const JOBS = [
  { label: 'gunzip from /decode', entry: 'flate2-ts/decode', isEncoding: false },
  { label: 'gunzip', entry: 'flate2-ts', isEncoding: false },
  { label: 'gzip', entry: 'flate2-ts', isEncoding: true },
];
/** Inside the package, so that it can import each library by name. */
const PROGRAM = join(import.meta.dirname, '../build/first-call.js');
const SOURCE = `
  import { readFileSync } from 'node:fs';
  const input = new Uint8Array(readFileSync(0));
  const start = performance.now();
  const run = (await import(process.argv[2]))[process.argv[3]];
  const imported = performance.now();
  const output = run(input);
  const times = Float64Array.of(performance.now() - start, performance.now() - imported);
  process.stdout.write(Buffer.concat([new Uint8Array(times.buffer), output]));`;

/** For each library, the median milliseconds with the import (`total`) and without (`call`). */
export function firstCalls(runtime, functions, isEncoding, data) {
  const input = isEncoding ? data : zlib.gzipSync(data);
  const times = Object.fromEntries(Object.keys(functions).map((library) => [library, []]));
  writeFileSync(PROGRAM, SOURCE);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [library, names] of Object.entries(functions)) {
      const result = execFileSync(runtime, [PROGRAM, library, names[+isEncoding]], { input, maxBuffer: Infinity });
      expectSame(isEncoding ? zlib.gunzipSync(result.subarray(16)) : result.subarray(16), data, library);
      times[library].push([result.readDoubleLE(0), result.readDoubleLE(8)]);
    }
  }
  rmSync(PROGRAM);
  const medians = (runs) => ({
    total: median(runs.map(([total]) => total)),
    call: median(runs.map(([, call]) => call)),
  });
  return Object.fromEntries(Object.entries(times).map(([library, runs]) => [library, medians(runs)]));
}

export function benchFirstCall(files) {
  const samples = files.filter(({ data }) => data.length >= 1e6).filter((_, index) => index % 3 === 0);
  const runtimes = { [`Node ${parseInt(process.versions.node)}`]: process.execPath, 'Node 24': RUNTIMES['Node 24'][0] };
  const rows = [];
  for (const [name, runtime] of Object.entries(runtimes).filter(([, path]) => existsSync(path))) {
    for (const { label, entry, isEncoding } of JOBS) {
      const functions = { [entry]: ['gunzip', 'gzip'], ...PEERS };
      const cells = Object.values(SIZES).map((size) => {
        const runs = samples.map(({ data }) => firstCalls(runtime, functions, isEncoding, data.subarray(0, size)));
        const [ours, ...peers] = Object.keys(functions).map((library) =>
          geometricMean(runs.map((run) => run[library].total)),
        );
        return `${[ours, ...peers].map((time) => time.toFixed(1)).join(' / ')} (${(Math.min(...peers) / ours).toFixed(2)})`;
      });
      rows.push([`${name}, ${label}`, ...cells]);
    }
  }
  printTable(
    'Import and first call, in ms: flate2-ts / pako / fflate (and our lead)',
    ['', ...Object.keys(SIZES)],
    rows,
  );
}
