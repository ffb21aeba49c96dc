// A busy server: many calls of all sizes at once, some of which are aborted.
import { execFileSync } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { gunzipAsync, gzipParallel } from 'flate2-ts/thread';
import { joined } from './corpus.js';
import { megabytesPerSecond, printTable } from './measure.js';

const [CALLS, AT_A_TIME, ABORT_EVERY] = [10_000, 500, 10];

/** Bytes of plain data, and how many calls in a hundred have them. */
const MIX = [
  [1000, 50],
  [10_000, 30],
  [100_000, 18],
  [1_000_000, 2],
];

const CONTENDERS = {
  'flate2-ts/thread': { gzip: gzipParallel, gunzip: gunzipAsync },
  'node:zlib': { gzip: promisify(zlib.gzip), gunzip: promisify(zlib.gunzip) },
};

function makeSamples(data) {
  return MIX.flatMap(([size, count]) => Array(count).fill(size)).map((size, index) => {
    const plain = data.subarray(index * 30_000).subarray(0, size);
    return { plain, packed: zlib.gzipSync(plain) };
  });
}

/** Returns the function that ends the watch and gives the times between the ticks of a timer. */
function watchStalls() {
  const ticks = [performance.now()];
  const timer = setInterval(() => ticks.push(performance.now()), 1);
  return () => {
    clearInterval(timer);
    return [...ticks.slice(1), performance.now()].map((time, index) => time - ticks[index]);
  };
}

async function measure({ gzip, gunzip }, samples) {
  let [next, bytes, workers, peakWorkers] = [0, 0, 0, 0];
  process.on('worker', (worker) => {
    peakWorkers = Math.max(peakWorkers, ++workers);
    worker.on('exit', () => workers--);
  });
  const compressed = new Map();

  async function call(index) {
    // Each hundred calls use every sample once, and each sample meets both directions and the aborts.
    const round = Math.floor(index / samples.length);
    const { plain, packed } = samples[(index * 37) % samples.length];
    const isCompression = (index + round) % 2 === 0;
    const controller = (index + (round >> 1)) % ABORT_EVERY ? undefined : new AbortController();
    if (controller) setTimeout(() => controller.abort(), index % 7);
    const options = { signal: controller?.signal };
    const output = await (isCompression ? gzip(plain, options) : gunzip(packed, options)).catch((error) => {
      if (!controller || error.name !== 'AbortError') throw error;
    });
    if (controller) return;
    if (isCompression) compressed.set(plain, output);
    else if (!plain.equals(output)) throw new Error('a call gave the wrong result');
    bytes += plain.length;
  }

  // Like a request, each call begins in a callback of the event loop.
  async function client() {
    while (next < CALLS) {
      const index = next++;
      await new Promise(setImmediate);
      await call(index);
    }
  }

  const [memoryBefore, start] = [process.memoryUsage.rss(), performance.now()];
  const clients = Array.from({ length: AT_A_TIME }, client);
  // The first turn is timed apart: in it, every client makes a call, and no code has been compiled yet.
  await new Promise(setImmediate);
  const [firstTurn, endWatch] = [performance.now() - start, watchStalls()];
  await Promise.all(clients);
  const [time, stall] = [performance.now() - start, Math.max(...endWatch())];
  const memory = 1024 * process.resourceUsage().maxRSS - memoryBefore;
  for (const [plain, output] of compressed)
    if (!plain.equals(zlib.gunzipSync(output))) throw new Error('a call gave the wrong result');
  return [megabytesPerSecond(bytes, time), firstTurn, stall, peakWorkers, memory / 1e6].map(Math.round);
}

const THIS_FILE = fileURLToPath(import.meta.url);

/** A process for each contender, so that the peak of memory is its own. */
export function benchLoad(files) {
  const input = joined(files, 4 << 20);
  printTable(
    `${CALLS} calls of 1 kB to 1 MB, half to compress, ${AT_A_TIME} at a time, one in ${ABORT_EVERY} aborted`,
    [
      'library',
      'MB/s of calls not aborted',
      'first turn, ms',
      'longest later stall, ms',
      'peak workers',
      'peak memory added, MB',
    ],
    Object.keys(CONTENDERS).map((name) => [
      name,
      ...JSON.parse(execFileSync(process.execPath, [THIS_FILE, name], { input })),
    ]),
  );
}

if (process.argv[1] === THIS_FILE)
  console.log(JSON.stringify(await measure(CONTENDERS[process.argv[2]], makeSamples(await buffer(process.stdin)))));
