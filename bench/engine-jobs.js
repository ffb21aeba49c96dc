// Runs unchanged on every engine, so it imports nothing from Node.
import * as fflate from 'fflate';
import * as ours from 'flate2-ts';
import * as pako from 'pako';
import { expectSame, geometricMean, megabytesPerSecond, race } from './measure.js';

/**
 * `files` holds each file's bytes and node:zlib's gzip of it. Returns a cell for each job: our speed, and our lead over
 * the better peer.
 */
export async function measureEngine(files) {
  const cells = [];
  for (const level of [undefined, 1, 6, 9]) {
    const functions = level
      ? { ours: ours.gzip, pako: pako.gzip, fflate: fflate.gzipSync }
      : { ours: ours.gunzip, pako: pako.ungzip, fflate: fflate.gunzipSync };
    const [speeds, leads] = [[], []];
    for (const { data, packed } of files) {
      const contenders = Object.fromEntries(
        Object.entries(functions).map(([name, run]) => [name, () => (level ? run(data, { level }) : run(packed))]),
      );
      const results = await race(
        contenders,
        (output, name) => expectSame(level ? pako.ungzip(output) : output, data, name),
        { rounds: level ? 2 : 5, budget: 150 },
      );
      speeds.push(megabytesPerSecond(data.length, results.ours.time));
      leads.push(Math.min(results.pako.time, results.fflate.time) / results.ours.time);
    }
    cells.push(`${geometricMean(speeds).toFixed(0)} (${geometricMean(leads).toFixed(1)})`);
  }
  return cells;
}
