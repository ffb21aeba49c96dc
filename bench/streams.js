// Our Node and Web streams beside Node's own, on the same 64 KiB chunks.
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import zlib from 'node:zlib';
import * as ourNode from 'flate2-ts/node';
import * as ourWeb from 'flate2-ts/web';
import { joined } from './corpus.js';
import { expectSame, geometricMean, pieces, printTable, race } from './measure.js';

async function throughNode(chunks, transform) {
  const output = [];
  await pipeline(
    Readable.from(chunks),
    transform,
    new Writable({ write: (chunk, _, done) => done(void output.push(chunk)) }),
  );
  return output;
}

async function throughWeb(chunks, stream) {
  const output = [];
  for await (const chunk of ReadableStream.from(chunks).pipeThrough(stream)) output.push(chunk);
  return output;
}

const KINDS = {
  createGzip: [true, (library, chunks) => throughNode(chunks, library.createGzip()), ourNode, zlib],
  createGunzip: [false, (library, chunks) => throughNode(chunks, library.createGunzip()), ourNode, zlib],
  CompressionStream: [
    true,
    (library, chunks) => throughWeb(chunks, new library.CompressionStream('gzip')),
    ourWeb,
    globalThis,
  ],
  DecompressionStream: [
    false,
    (library, chunks) => throughWeb(chunks, new library.DecompressionStream('gzip')),
    ourWeb,
    globalThis,
  ],
};

/** The 99th percentile and the longest of the times for which the event loop could not turn. */
async function stalls(work) {
  const gaps = [];
  let last = performance.now();
  let next;
  const tick = () => {
    gaps.push(-last + (last = performance.now()));
    next = setImmediate(tick);
  };
  tick();
  await work();
  clearImmediate(next);
  gaps.sort((a, b) => a - b);
  return [gaps[Math.floor(gaps.length * 0.99)], gaps.at(-1)].map((gap) => gap.toFixed(1)).join(', ');
}

export async function benchStreams(files) {
  const rows = [];
  const large = joined(files, 32e6);
  for (const [name, [encodes, run, ours, theirs]] of Object.entries(KINDS)) {
    const ratios = [];
    for (const { data } of files) {
      const chunks = pieces(encodes ? data : zlib.gzipSync(data));
      const check = (output) =>
        expectSame(encodes ? zlib.gunzipSync(Buffer.concat(output)) : Buffer.concat(output), data, name);
      const results = await race({ ours: () => run(ours, chunks), theirs: () => run(theirs, chunks) }, check);
      ratios.push(results.theirs.time / results.ours.time);
    }
    const chunk = encodes ? large : zlib.gzipSync(large);
    rows.push([name, geometricMean(ratios).toFixed(2), await stalls(() => run(ours, [chunk]))]);
  }
  printTable(
    "Streams, relative to Node's own",
    ['stream', 'speed', 'stalls in a 32 MB chunk, ms (99%, longest)'],
    rows,
  );
}
