// What random access asks of a server: its requests, its speed under latency, and many reads at once.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import zlib from 'node:zlib';
import { fileSource } from 'flate2-ts/node';
import { bgzip, buildIndex, GzIndex, openBgzf, openGzip } from 'flate2-ts/seek';

import { joined } from './corpus.js';
import { expectSame, median, megabytesPerSecond, printTable } from './measure.js';

const SCRIPT = fileURLToPath(import.meta.url);
const [UNIT, UNITS] = [20e6, 10];
const READS = 10_000;

/** In a process of its own. Serves `/NAME?LATENCY` from a folder, and at `/count` the requests since it was last asked. */
function serve(folder) {
  const files = new Map();
  let count = 0;
  const server = createServer(({ url, headers }, response) => {
    const [name, latency] = url.slice(1).split('?');
    if (name === 'count') return void (response.end(String(count)), (count = 0));
    count++;
    if (!files.has(name)) files.set(name, readFileSync(join(folder, name)));
    const file = files.get(name);
    const [first, last] = headers.range.match(/\d+/g).map(Number);
    const body = file.subarray(first, last + 1);
    const range = `bytes ${first}-${first + body.length - 1}/${file.length}`;
    const reply = () => response.writeHead(206, { 'Content-Range': range, 'Content-Length': body.length }).end(body);
    if (Number(latency)) setTimeout(reply, latency);
    else reply();
  });
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
}

/** In a process of its own, so that its peak of memory is that of these reads. */
async function readAtOnce(path, location, way) {
  const source = location.startsWith('http') ? new URL(location) : fileSource(location);
  const indexed = await openGzip(fileSource(path), { index: GzIndex.from(readFileSync(`${path}.gzi`)) });
  const spans = indexed.spans();
  const file = await (way === 'openBgzf' ? openBgzf : openGzip)(source, {
    index: GzIndex.from(readFileSync(`${path}.gzi`)),
  });
  const read = (step) => {
    const { start, end, compressedStart } = spans[(step * 7919) % spans.length];
    const within = step % (end - start - 100);
    const offset = (BigInt(compressedStart) << 16n) + BigInt(within);
    return way === 'openBgzf' ? file.readVirtual(offset, offset + 100n) : file.read(start + within, 100);
  };
  const [before, startedAt] = [process.memoryUsage.rss(), performance.now()];
  let peak = before;
  const sampler = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 5);
  const parts = await Promise.all(Array.from({ length: READS }, (_, step) => read(step)));
  const time = performance.now() - startedAt;
  clearInterval(sampler);
  expectSame(parts[0], await indexed.read(0, 100), 'the first read');
  expectSame([parts.filter(({ length }) => length === 100).length], [READS], 'whole reads');
  console.log(JSON.stringify([time.toFixed(0), ((peak - before) / 2 ** 20).toFixed(0), spans.length]));
}

/** Writes `a.gz`, and `a.bgz` with blocks of uneven sizes, as in a file whose blocks end at records. Each gets its index. */
async function writeFiles(folder, data) {
  const blocks = [];
  for (let at = 0, length; at < data.length; at += length) {
    length = 65_280 - ((blocks.length * 37) % 300);
    blocks.push(bgzip(data.subarray(at, at + length)).subarray(0, -28));
  }
  const files = {
    'a.gz': Buffer.concat(Array(UNITS).fill(zlib.gzipSync(data))),
    'a.bgz': Buffer.concat([...Array(UNITS).fill(Buffer.concat(blocks)), bgzip('')]),
  };
  const indexes = {};
  for (const [name, bytes] of Object.entries(files)) {
    indexes[name] = await buildIndex(bytes);
    writeFileSync(join(folder, name), bytes);
    writeFileSync(join(folder, `${name}.gzi`), indexes[name].toBytes());
  }
  return indexes;
}

async function speedOf(open) {
  const times = [];
  for (let round = 0; round < 3; round++) {
    const [chunks, startedAt] = [await open(), performance.now()];
    let length = 0;
    for await (const chunk of chunks) length += chunk.length;
    times.push(performance.now() - startedAt);
    expectSame([length], [UNIT * UNITS], 'the length');
  }
  return megabytesPerSecond(UNIT * UNITS, median(times));
}

async function measure(folder, origin, indexes) {
  const urlOf = (name, latency = 0) => new URL(`${origin}/${name}?${latency}`);
  const takeCount = async () => Number(await (await fetch(`${origin}/count`)).text());
  const requestsOf = async (work) => (await takeCount(), await work(), await takeCount());
  const bgzf = urlOf('a.bgz');
  printTable(
    'Requests for 200 MB of BGZF, with the one that opens the URL',
    ['', 'requests'],
    [
      ['openGzip with its .gzi', await requestsOf(() => openGzip(bgzf, { index: indexes['a.bgz'] }))],
      ['openGzip without an index', await requestsOf(() => openGzip(bgzf))],
      ['openBgzf and one short read', await requestsOf(async () => (await openBgzf(bgzf)).readVirtual(9n, 999n))],
    ],
  );

  const chunksOf = (name) => async (latency) =>
    (await openGzip(urlOf(name, latency), { index: indexes[name] })).chunks();
  const speeds = [];
  for (const [name, open] of [
    ['chunks(), gzip', chunksOf('a.gz')],
    ['chunks(), BGZF', chunksOf('a.bgz')],
    ['chunksVirtual()', async (latency) => (await openBgzf(urlOf('a.bgz', latency))).chunksVirtual()],
  ]) {
    const [near, far] = [await speedOf(() => open(0)), await speedOf(() => open(50))];
    speeds.push([name, near.toFixed(0), far.toFixed(0), (far / near).toFixed(2)]);
  }
  printTable('Reading 200 MB over HTTP, MB/s', ['', 'no latency', '50 ms', 'share kept'], speeds);

  const crowds = [];
  for (const [name, way, isRemote] of [
    ['a.gz', 'openGzip', false],
    ['a.gz', 'openGzip', true],
    ['a.bgz', 'openGzip', true],
    ['a.bgz', 'openBgzf', true],
  ]) {
    const path = join(folder, name);
    await takeCount();
    const output = execFileSync(process.execPath, [SCRIPT, 'read', path, isRemote ? urlOf(name).href : path, way]);
    const label = `${way}, ${name === 'a.gz' ? 'gzip' : 'BGZF'}, ${isRemote ? 'HTTP' : 'file'}`;
    crowds.push([label, ...JSON.parse(output), isRemote ? await takeCount() : '-']);
  }
  printTable('10,000 reads of 100 bytes at once', ['', 'ms', 'peak memory, MiB', 'spans', 'requests'], crowds);
}

export async function benchSeekRequests(files) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  const server = fork(SCRIPT, ['serve', folder]);
  try {
    const [port] = await once(server, 'message');
    await measure(folder, `http://127.0.0.1:${port}`, await writeFiles(folder, joined(files, UNIT)));
  } finally {
    server.kill();
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === SCRIPT) await { serve, read: readAtOnce }[process.argv[2]](...process.argv.slice(3));
