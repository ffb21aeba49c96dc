// gunzipParallel beside our own streaming.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { fileSource } from 'flate2-ts/node';
import { bgzip, buildIndex } from 'flate2-ts/seek';
import { gunzipParallel } from 'flate2-ts/thread';
import { decompressChunks } from 'flate2-ts/web';
import { joined } from './corpus.js';
import { expectSame, median, pieces, printTable } from './measure.js';

const SIZE = 100e6;
const ROUNDS = 11;

export const streamed = (path) => decompressChunks(createReadStream(path, { highWaterMark: 1 << 20 }));

export async function checksumOf(chunks) {
  let crc = 0;
  for await (const chunk of chunks) crc = zlib.crc32(chunk, crc);
  return crc;
}

export async function discard(chunks) {
  for await (const chunk of chunks) void chunk;
}

async function timeOf(run) {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** What a second core gives changes by the second on a shared machine, so each round is compared with its neighbour. */
async function leadOver(baseline, contender, count = ROUNDS) {
  const rounds = [];
  for (let round = 0; round < count; round++) rounds.push([await timeOf(baseline), await timeOf(contender)]);
  const [bestBaseline, bestContender] = [0, 1].map((side) => Math.min(...rounds.map((times) => times[side])));
  return [median(rounds.map(([first, second]) => first / second)), bestBaseline / bestContender];
}

async function rowFor(name, path, options) {
  const parallel = () => gunzipParallel(fileSource(path), options);
  expectSame([await checksumOf(parallel())], [zlib.crc32(zlib.gunzipSync(readFileSync(path)))], name);
  const leads = await leadOver(
    () => discard(streamed(path)),
    () => discard(parallel()),
  );
  return [name, ...leads.map((lead) => lead.toFixed(2))];
}

const startHelper = (...args) => fork(join(import.meta.dirname, 'parallel-helper.js'), args);
const ask = async (helper) => (helper.send('go'), (await once(helper, 'message'))[0]);

async function twoProcesses(path) {
  const helpers = [startHelper('stream', path), startHelper('stream', path)];
  const leads = await leadOver(
    () => ask(helpers[0]),
    () => Promise.all(helpers.map(ask)),
  );
  for (const helper of helpers) helper.disconnect();
  return ['two processes that each stream it all', ...leads.map((lead) => (2 * lead).toFixed(2))];
}

async function firstCall(path) {
  const inFreshProcess = (route) => async () => {
    const helper = startHelper(route, path);
    await ask(helper);
    helper.disconnect();
  };
  const leads = await leadOver(inFreshProcess('stream'), inFreshProcess('parallel'), 5);
  return ['no index, as the only call of a fresh process', ...leads.map((lead) => lead.toFixed(2))];
}

/** Amdahl's law for a pipeline: the calling thread sets one limit, and the work of all threads another. */
async function modelFor(name, path, route) {
  const helper = startHelper(route, path);
  const { serial, total } = await ask(helper);
  helper.disconnect();
  const speeds = [8, 16].map((cores) => Math.min(1 / serial, cores / total).toFixed(1));
  return [name, total.toFixed(2), serial.toFixed(2), `${Math.round((100 * serial) / total)}%`, ...speeds];
}

export async function benchParallel(files) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  const write = (name, bytes) => (writeFileSync(join(folder, name), bytes), join(folder, name));
  try {
    const data = joined(files, SIZE);
    const [plain, blocked] = [write('plain', zlib.gzipSync(data)), write('blocked', bgzip(data))];
    const index = await buildIndex(fileSource(plain));
    const routes = async (suffix) => [
      await rowFor(`no index${suffix}`, plain),
      await rowFor(`with an index${suffix}`, plain, { index }),
      await rowFor(`BGZF${suffix}`, blocked),
    ];
    const rows = [await twoProcesses(plain), ...(await routes('')), await firstCall(plain)];
    const awkward = {
      'only stored blocks': () => zlib.gzipSync(data, { level: 0 }),
      'only fixed blocks': () => zlib.gzipSync(data, { level: 1, strategy: zlib.constants.Z_FIXED }),
      'a gzip stored inside': () => zlib.gzipSync(readFileSync(plain), { level: 0 }),
      'members of 10 kB': () => Buffer.concat(pieces(data, 1e4).map((piece) => zlib.gzipSync(piece, { level: 1 }))),
      'one 20 kB piece, repeated': () => zlib.gzipSync(Buffer.alloc(4 * SIZE, data.subarray(0, 2e4))),
    };
    for (const [name, make] of Object.entries(awkward)) rows.push(await rowFor(name, write('awkward', make())));
    const heap = Array.from({ length: 6e6 }, (_, id) => ({ id, name: `object ${id}`, parts: [id] }));
    rows.push(...(await routes(`, beside a heap of ${(process.memoryUsage().heapUsed / 1e9).toFixed(1)} GB`)));
    heap.length = 0;
    printTable('gunzipParallel on 100 MB, relative to streaming', ['', 'median of pairs', 'best rounds'], rows);

    if (!existsSync('/proc/self/schedstat')) return;
    // Four times as long, because the calling thread decodes the first parts alone.
    const fourTimes = (path) => write('long', Buffer.concat(Array(4).fill(readFileSync(path))));
    printTable(
      'CPU time on 400 MB relative to streaming, and the speed that it predicts',
      ['', 'all threads', 'calling thread', 'serial share', '8 cores (model)', '16 cores (model)'],
      [
        await modelFor('no index', fourTimes(plain), 'guessed'),
        await modelFor('with an index', fourTimes(plain), 'indexed'),
        await modelFor('BGZF', fourTimes(blocked), 'blocks'),
      ],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
