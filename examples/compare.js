// node examples/compare.js FILE
// Gzips and gunzips a file with flate2-ts and with node:zlib, and prints the speed and size of each.
import { readFileSync } from 'node:fs';
import zlib from 'node:zlib';
import { gunzip, gzip } from 'flate2-ts';

const data = readFileSync(process.argv[2]);
const packed = zlib.gzipSync(data);
const JOBS = {
  gzip: [() => gzip(data), () => zlib.gzipSync(data)],
  'gzip -1': [() => gzip(data, { level: 1 }), () => zlib.gzipSync(data, { level: 1 })],
  gunzip: [() => gunzip(packed), () => zlib.gunzipSync(packed)],
};

console.log(
  `${process.argv[2]}: ${data.length} bytes\n${''.padEnd(8)}${'flate2-ts'.padStart(28)}${'node:zlib'.padStart(28)}`,
);
for (const [job, contenders] of Object.entries(JOBS)) {
  // They take turns for a second or so. The first round warms the engine up, so each keeps its best.
  const results = contenders.map(() => ({ time: Infinity }));
  for (let round = 0, end = performance.now() + 1000; round < 3 || performance.now() < end; round++) {
    contenders.forEach((run, index) => {
      const start = performance.now();
      const output = run();
      results[index] = { output, time: Math.min(results[index].time, performance.now() - start) };
    });
  }
  const cells = results.map(({ output, time }) => {
    if (!data.equals(job === 'gunzip' ? output : zlib.gunzipSync(output)))
      throw new Error(`${job} gave the wrong result`);
    return `${(data.length / time / 1000).toFixed(0)} MB/s, ${output.length} bytes`.padStart(28);
  });
  console.log(job.padEnd(8) + cells.join(''));
}
