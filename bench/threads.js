import { execFileSync, fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { gzip, read } from 'flate2-ts';
import { FileReader } from 'flate2-ts/node';
import { gunzipFile, gzipParallel, reader } from 'flate2-ts/thread';
import { LineSearch } from '../examples/line-search.js';
import { joined } from './corpus.js';
import { expectSame, megabytesPerSecond, pieces, printTable, race } from './measure.js';

/** Searching for this costs about as much as decoding; the table shows both. */
const PATTERN = /error/;

async function benchParallelGzip(files, folder) {
  const data = joined(files, 64e6);
  const path = join(folder, 'plain');
  writeFileSync(path, data);
  const contenders = { gzip: () => gzip(data), 'gzipParallel, 2 threads': () => gzipParallel(data, { threads: 2 }) };
  // This is all that the machine's two cores can give.
  const halves = [0, 1].map((half) =>
    fork(join(import.meta.dirname, 'gzip-half.js'), [path, half], { serialization: 'advanced' }),
  );
  const compressHalf = async (child) => (child.send('go'), (await once(child, 'message'))[0]);
  contenders['two processes, half each'] = async () => Buffer.concat(await Promise.all(halves.map(compressHalf)));
  // With pigz on one thread too, the table shows how well the machine's cores add up.
  for (const threads of spawnSync('pigz', ['--version']).error ? [] : [1, 2]) {
    contenders[`pigz -p${threads}`] = () => execFileSync('pigz', [`-cnp${threads}`, path], { maxBuffer: Infinity });
  }
  const results = await race(
    contenders,
    (output, name) => (expectSame(zlib.gunzipSync(output), data, name), output.length),
  );
  for (const child of halves) child.disconnect();
  const rows = Object.entries(results).map(([name, { time, size }]) => [
    name,
    megabytesPerSecond(data.length, time).toFixed(0),
    (results.gzip.time / time).toFixed(2),
    (size / results.gzip.size).toFixed(4),
  ]);
  printTable('Level 6 on 64 MB, relative to our single thread', ['', 'MB/s', 'speed', 'size'], rows);
}

async function benchSearch(files, folder) {
  const isText = ({ data }) => !data.includes(0) && data.filter((byte) => byte === 10).length > data.length / 1000;
  const text = joined(files.filter(isText), 100e6);
  const tenTimes = (value) => Array(10).fill(value).flat();
  const path = join(folder, 'text.gz');
  writeFileSync(path, Buffer.concat(tenTimes(zlib.gzipSync(text))));
  const decoder = () => new read.MultiGzDecoder(new FileReader(path));
  async function search(chunks) {
    const lineSearch = new LineSearch(PATTERN);
    for await (const chunk of chunks) lineSearch.push(chunk);
    return lineSearch.finish();
  }
  const expected = await search(tenTimes(pieces(text)));
  const contenders = {
    'decoding alone': () => Array.from(decoder(), ({ length }) => length).reduce((sum, length) => sum + length),
    'searching alone': () => search(tenTimes(pieces(text))),
    'both, on one thread': () => search(decoder()),
    'both, through reader': () => reader(gunzipFile(path), search),
  };
  const check = (count, name) => expectSame([count], [name === 'decoding alone' ? 10 * text.length : expected], name);
  const results = await race(contenders, check, { rounds: 3 });
  const rows = Object.entries(results).map(([name, { time }]) => [
    name,
    time.toFixed(0),
    (results['both, on one thread'].time / time).toFixed(2),
  ]);
  printTable('Searching the lines of 1 GB of gzipped text', ['', 'ms', 'speed'], rows);
}

export async function benchThreads(files) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  try {
    await benchParallelGzip(files, folder);
    await benchSearch(files, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
