// A process that, whenever it is asked, decodes a file or measures the CPU time of decoding it in parallel.
import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { setTimeout } from 'node:timers/promises';

const [route, path] = process.argv.slice(2);
// With three cores or more, workers do all that can be shared. The pool is told so, whatever this machine has.
if (route !== 'parallel') os.availableParallelism = () => 4;
syncBuiltinESMExports();
const { fileSource } = await import('flate2-ts/node');
const { buildIndex } = await import('flate2-ts/seek');
const { gunzipParallel } = await import('flate2-ts/thread');
const { discard, streamed } = await import('./parallel.js');

const PAUSE_BYTES = 1 << 20;

/** Milliseconds on a core: of this thread, and of the whole process. */
function cpuTimes() {
  const { user, system } = process.cpuUsage();
  return [parseFloat(readFileSync('/proc/self/schedstat', 'utf8')) / 1e6, (user + system) / 1e3];
}

/** It reads so slowly that the workers are always ahead, as they would be with enough cores. */
async function cpuTimesOf(chunks) {
  const before = cpuTimes();
  let length = 0;
  for await (const chunk of chunks) {
    for (length += chunk.length; length >= PAUSE_BYTES; length -= PAUSE_BYTES) await setTimeout(5);
  }
  return cpuTimes().map((time, at) => time - before[at]);
}

async function measure() {
  const index = route === 'indexed' ? await buildIndex(fileSource(path)) : undefined;
  let [streaming, serial, total] = [Infinity, Infinity, Infinity];
  for (let round = 0; round < 3; round++) {
    streaming = Math.min(streaming, (await cpuTimesOf(streamed(path)))[1]);
    const times = await cpuTimesOf(gunzipParallel(fileSource(path), { index }));
    [serial, total] = [Math.min(serial, times[0]), Math.min(total, times[1])];
  }
  return { serial: serial / streaming, total: total / streaming };
}

const RUNS = { stream: () => discard(streamed(path)), parallel: () => discard(gunzipParallel(fileSource(path))) };
process.on('message', async () => process.send((await (RUNS[route] ?? measure)()) ?? {}));
