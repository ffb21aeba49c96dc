// Indexes, random reads and the size of BGZF.
import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, createReadStream, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { crc32Combine } from 'flate2-ts';
import { fileSource } from 'flate2-ts/node';
import { bgzip, buildIndex, GzIndex, openGzip } from 'flate2-ts/seek';

import { decompressChunks } from 'flate2-ts/web';
import { joined } from './corpus.js';
import { expectSame, geometricMean, median, megabytesPerSecond, printTable, race } from './measure.js';

const UNIT = 50e6;
const has = (program) => !spawnSync(program, ['-h']).error;

async function lengthOf(chunks) {
  let length = 0;
  for await (const chunk of chunks) length += chunk.length;
  return length;
}

function writeParts(path, start, unit, count, end) {
  writeFileSync(path, start);
  while (count--) appendFileSync(path, unit);
  appendFileSync(path, end);
}

/** Writes `data`, `count` times over, as one gzip member by node:zlib. */
function writeFiles(path, data, count) {
  const end = Buffer.from('03000000000000000000', 'hex');
  end.writeUInt32LE(
    Array(count)
      .fill(zlib.crc32(data))
      .reduce((sum, next) => crc32Combine(sum, next, data.length)),
    2,
  );
  end.writeUInt32LE((count * data.length) % 2 ** 32, 6);
  const body = zlib.deflateRawSync(data, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  writeParts(`${path}.gz`, zlib.gzipSync('').subarray(0, 10), body, count, end);
}

/** The median time of reading 4 KiB at places all over the file. */
async function randomReads(data, size, read) {
  const times = [];
  for (let step = 1; step <= 40; step++) {
    const position = Math.floor(((step * 0.618034) % 1) * (size - 4096));
    const start = performance.now();
    const bytes = await read(position);
    times.push(performance.now() - start);
    expectSame(bytes.subarray(0, 99), data.subarray(position % UNIT).subarray(0, 99), 'a read');
  }
  return median(times);
}

/** In a process of its own. */
function buildingMemory(path) {
  const source = `
    import { fileSource } from 'flate2-ts/node';
    import { buildIndex } from 'flate2-ts/seek';
    const before = process.memoryUsage.rss();
    let peak = before;
    await buildIndex(fileSource(process.argv[1]), { onProgress: () => (peak = Math.max(peak, process.memoryUsage.rss())) });
    console.log(Math.round((peak - before) / 2 ** 20));`;
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', source, path], { cwd: import.meta.dirname }),
  );
}

async function measureFile(path, data, count) {
  writeFiles(path, data, count);
  const [size, source] = [count * data.length, fileSource(`${path}.gz`)];
  writeFileSync(`${path}.gzi`, (await buildIndex(source)).toBytes());
  const index = GzIndex.from(readFileSync(`${path}.gzi`));
  const streaming = (name) => () => lengthOf(decompressChunks(createReadStream(name, { highWaterMark: 1 << 20 })));
  const results = await race(
    {
      stream: streaming(`${path}.gz`),
      build: async () => (await openGzip(source, { index: await buildIndex(source) })).size,
    },
    (length, name) => expectSame([length], [size], name),
    { rounds: count > 2 ? 2 : 5 },
  );
  const speed = (name) => (results.stream.time / results[name].time).toFixed(2);
  const file = await openGzip(source, { index });
  const read = await randomReads(data, size, (position) => file.read(position, 4096));
  const byGztool = (position) => execFileSync('gztool', ['-v0', '-W', '-b', position, '-r', 4096, `${path}.gz`]);
  return {
    'streaming gunzip, MB/s': megabytesPerSecond(size, results.stream.time).toFixed(0),
    'buildIndex, relative to that': speed('build'),
    'its peak memory, MiB': buildingMemory(`${path}.gz`),
    'the index, MiB': (statSync(`${path}.gzi`).size / 2 ** 20).toFixed(1),
    'a random 4 KiB read, ms': read.toFixed(1),
    'the same, in spans streamed': (read / (results.stream.time / file.spans().length)).toFixed(2),
    'gztool for that read, with its start, ms': has('gztool')
      ? (await randomReads(data, size, byGztool)).toFixed(1)
      : '-',
  };
}

export async function benchSeek(files) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  try {
    const data = joined(files, UNIT);
    const [small, large] = [
      await measureFile(join(folder, 'small'), data, 2),
      await measureFile(join(folder, 'large'), data, 20),
    ];
    printTable(
      'Random access',
      ['', '100 MB', '1 GB'],
      Object.keys(small).map((name) => [name, small[name], large[name]]),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function benchSeekSizes(files, { verbose }) {
  const rows = [];
  for (const file of files) {
    const long = joined([file], 20e6);
    const share = (100 * (await buildIndex(zlib.gzipSync(long))).toBytes().length) / long.length;
    const theirs = has('bgzip') ? execFileSync('bgzip', { input: file.data, maxBuffer: Infinity }).length : NaN;
    rows.push({ name: file.name, share, sizes: [6, 7, 9].map((level) => bgzip(file.data, { level }).length / theirs) });
  }
  const summary = (name, combine) => ({
    name,
    share: combine(rows.map(({ share }) => share)),
    sizes: [0, 1, 2].map((at) => combine(rows.map(({ sizes }) => sizes[at]))),
  });
  const shown = [
    ...(verbose ? rows : []),
    summary('mean', geometricMean),
    summary('worst file', (values) => Math.max(...values)),
  ];
  printTable(
    "The index as a share of the data, and our BGZF's size relative to bgzip's",
    ['', 'index', 'level 6', 'level 7', 'level 9'],
    shown.map(({ name, share, sizes }) => [name, `${share.toFixed(2)}%`, ...sizes.map((size) => size.toFixed(3))]),
  );
}
