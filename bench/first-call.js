// The time from before the import to the first result, in a fresh process.
import { execFileSync } from 'node:child_process';
import zlib from 'node:zlib';
import { expectSame, geometricMean, printTable } from './measure.js';

const SIZE = 1e6;
const ROUNDS = 7;
const FUNCTIONS = { 'flate2-ts': ['gzip', 'gunzip'], pako: ['gzip', 'ungzip'], fflate: ['gzipSync', 'gunzipSync'] };

function firstCall(library, name, input) {
  const program = `
    import { readFileSync } from 'node:fs';
    const input = readFileSync(0);
    const start = performance.now();
    const output = (await import('${library}')).${name}(input);
    const time = performance.now() - start;
    process.stdout.write(Buffer.concat([new Uint8Array(Float64Array.of(time).buffer), output]));`;
  const result = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
    input,
    cwd: import.meta.dirname,
    maxBuffer: Infinity,
  });
  return { time: new Float64Array(Uint8Array.from(result.subarray(0, 8)).buffer)[0], output: result.subarray(8) };
}

export function benchFirstCall(files) {
  const samples = files.filter(({ data }) => data.length >= SIZE).map(({ data }) => data.subarray(0, SIZE));
  const rows = ['gzip', 'gunzip'].map((job, index) => {
    const times = samples.map((data) => {
      const best = {};
      for (let round = 0; round < ROUNDS; round++) {
        for (const [library, names] of Object.entries(FUNCTIONS)) {
          const { time, output } = firstCall(library, names[index], index ? zlib.gzipSync(data) : data);
          expectSame(index ? output : zlib.gunzipSync(output), data, library);
          best[library] = Math.min(best[library] ?? Infinity, time);
        }
      }
      return best;
    });
    const lead = Math.min(...times.map((best) => Math.min(best.pako, best.fflate) / best['flate2-ts']));
    return [
      job,
      ...Object.keys(FUNCTIONS).map((library) => geometricMean(times.map((best) => best[library])).toFixed(1)),
      lead.toFixed(2),
    ];
  });
  printTable('Import and first call on 1 MB, in ms', ['job', ...Object.keys(FUNCTIONS), 'least lead over both'], rows);
}
