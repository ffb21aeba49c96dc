// Runs unchanged on every engine, so it imports nothing from Node.
import * as fflate from 'fflate';
import * as ours from 'flate2-ts';
import * as pako from 'pako';
import { expectSame, geometricMean, megabytesPerSecond, race } from './measure.js';

const through = async (bytes, stream) =>
  new Uint8Array(await new Response(new Blob([bytes]).stream().pipeThrough(stream)).arrayBuffer());

/** The engine's own codec: its node:zlib, or else its Web streams, which have only level 6. */
function ownCodec(zlib, level) {
  if (zlib) return level ? zlib.gzipSync : zlib.gunzipSync;
  if (!level) return (bytes) => through(bytes, new DecompressionStream('gzip'));
  return level === 6 ? (bytes) => through(bytes, new CompressionStream('gzip')) : undefined;
}

/**
 * `files` holds each file's bytes and node:zlib's gzip of it. Returns a cell for each job: our speed, and how that
 * compares with the engine's own codec and with the better peer.
 */
export async function measureEngine(files, zlib) {
  const cells = [];
  for (const level of [undefined, 1, 6]) {
    const own = ownCodec(zlib, level);
    const functions = level
      ? { ours: ours.gzip, pako: pako.gzip, fflate: fflate.gzipSync, ...(own && { own }) }
      : { ours: ours.gunzip, pako: pako.ungzip, fflate: fflate.gunzipSync, own };
    const runs = [];
    for (const { data, packed } of files) {
      const contenders = Object.fromEntries(
        Object.entries(functions).map(([name, run]) => [name, () => (level ? run(data, { level }) : run(packed))]),
      );
      const check = (output, name) => expectSame(level ? pako.ungzip(output) : output, data, name);
      runs.push({ bytes: data.length, ...(await race(contenders, check, { rounds: level ? 2 : 5, budget: 150 })) });
    }
    const mean = (digits, figure) => geometricMean(runs.map(figure)).toFixed(digits);
    const speed = mean(0, (run) => megabytesPerSecond(run.bytes, run.ours.time));
    const overOwn = own ? mean(2, (run) => run.own.time / run.ours.time) : '-';
    cells.push(`${speed} (${overOwn}, ${mean(1, (run) => Math.min(run.pako.time, run.fflate.time) / run.ours.time)})`);
  }
  return cells;
}
