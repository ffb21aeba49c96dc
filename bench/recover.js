// Recovery beside gzrecover, and on input that is made to be slow.
import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import zlib from 'node:zlib';
import { bgzip, recover } from 'flate2-ts/seek';
import { judgeAgainst } from './align.js';
import { pieces, printTable } from './measure.js';

const THIS_FILE = fileURLToPath(import.meta.url);
const FLATE2 = join(import.meta.dirname, '../dist/cli.js');
/** For the times, the data is repeated so often that starting Node does not dominate. */
const TIMED_COPIES = 10;

const KINDS = {
  tar: (data) => zlib.gzipSync(data),
  log: (data) => Buffer.concat(pieces(data, 1 << 20).map((piece) => zlib.gzipSync(piece))),
  BGZF: (data) => Buffer.from(bgzip(data)),
};

const placesIn = (file) => [0.21, 0.52, 0.83].map((share) => Math.floor(share * file.length));
const DAMAGE = {
  '3 flipped bits': (file) => placesIn(file).reduce((bytes, at) => bytes.with(at, bytes[at] ^ 16), file),
  '3 zeroed 4 KiB': (file) =>
    placesIn(file).reduce((bytes, at) => bytes.fill(0, at & ~4095, (at & ~4095) + 4096), Buffer.from(file)),
  '3 overwritten 4 KiB': (file) =>
    placesIn(file).reduce((bytes, at) => (bytes.copyWithin(at, 5000, 9096), bytes), Buffer.from(file)),
  'start lost': (file) => file.subarray(10_000),
};

/** The same data written up to a crash, and then its last third appended. */
function cutAndAppended(pack, data) {
  const border = Math.floor((2 * data.length) / 3);
  const first = pack(data.subarray(0, border));
  return Buffer.concat([first.subarray(0, Math.floor(0.9 * first.length)), pack(data.subarray(border))]);
}

function damagedFiles(pack, data) {
  const file = pack(data);
  const files = Object.entries(DAMAGE).map(([name, damage]) => [name, damage(file)]);
  return [...files, ['cut, then appended to', cutAndAppended(pack, data)]];
}

async function recovered(file, fill) {
  const chunks = [];
  for await (const { bytes } of recover(file, { fill })) chunks.push(bytes);
  return Buffer.concat(chunks);
}

function seconds(program, ...args) {
  const once = () => {
    const start = performance.now();
    spawnSync(program, args, { stdio: 'ignore' });
    return (performance.now() - start) / 1000;
  };
  return Math.min(once(), once());
}

async function compare(files, folder) {
  const path = join(folder, 'damaged.gz');
  for (const { name, data } of files) writeFileSync(join(folder, name), data);
  // With today's date in it, the damage would fall on other codewords in each run.
  const fixedFields = ['--mtime=@0', '--owner=0', '--group=0', '--numeric-owner', '--mode=644'];
  const tar = execFileSync('tar', ['-c', ...fixedFields, ...files.map(({ name }) => name)], {
    cwd: folder,
    maxBuffer: Infinity,
  });
  const text = Buffer.concat(files.map(({ data }) => data).filter((data) => !data.includes(0)));
  const rows = [];
  for (const [kind, pack] of Object.entries(KINDS)) {
    const data = kind === 'log' ? text : tar;
    const judge = judgeAgainst(data);
    const long = damagedFiles(pack, Buffer.concat(Array(TIMED_COPIES).fill(data)));
    for (const [index, [damage, file]] of damagedFiles(pack, data).entries()) {
      // Only the unknown bytes change with the fill.
      const [output, other] = [await recovered(file, 0), await recovered(file, 1)];
      const ours = judge(
        output,
        output.map((byte, at) => byte ^ other[at]),
      );
      writeFileSync(path, file);
      const theirs = judge(spawnSync('gzrecover', ['-p', path], { maxBuffer: Infinity }).stdout);
      writeFileSync(path, long[index][1]);
      const times = [seconds(process.execPath, FLATE2, '--recover', '-c', path), seconds('gzrecover', '-p', path)];
      rows.push([
        `${kind}, ${damage}`,
        [ours, theirs].map(({ right }) => `${((100 * right) / data.length).toFixed(1)}%`).join(' / '),
        [ours, theirs].map(({ wrong }) => (wrong / 1000).toFixed(1)).join(' / '),
        times.map((time) => time.toFixed(2)).join(' / '),
      ]);
    }
  }
  printTable('Recovery: flate2-ts / gzrecover', ['file and damage', 'right bytes', 'wrong kB', 'seconds'], rows);
}

const HEADER = zlib.gzipSync('').subarray(0, 10);
const SLOW_UNITS = {
  noise: () => randomBytes(1 << 23),
  'gzip headers': () => HEADER,
  'members cut in a stored block': () => Buffer.concat([HEADER, Buffer.from([0, 0xfa, 0xff, 5, 0])]),
  'block headers': () => zlib.deflateRawSync(readFileSync(THIS_FILE)).subarray(0, 100),
};

/** In a process of its own, on a source that repeats a unit and so takes no memory. */
async function measureSlow(name, size) {
  const unit = SLOW_UNITS[name]();
  const repeated = Buffer.alloc(unit.length + (1 << 23), unit);
  const readAt = async (position, length) => repeated.subarray(position % unit.length).subarray(0, length);
  const [before, start] = [process.memoryUsage.rss(), performance.now()];
  for await (const { verified } of recover({ size, readAt })) if (verified) throw new Error(`${name} was verified`);
  const mebibytes = (1024 * process.resourceUsage().maxRSS - before) / 2 ** 20;
  return `${((performance.now() - start) / 1000).toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`;
}

export async function benchRecover(files) {
  if (spawnSync('which', ['gzrecover']).status !== 0)
    return console.log('\nThe table of recovery needs gzrecover, from gzrt.');
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  try {
    await compare(files, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function benchSlowRecovery() {
  const measure = (name, size) => execFileSync(process.execPath, [THIS_FILE, name, size]).toString().trim();
  const rows = Object.keys(SLOW_UNITS).map((name) => [name, measure(name, 1e8), measure(name, 1e9)]);
  printTable(
    'Recovery on input with nothing to recover: time, and peak memory added',
    ['input', '100 MB', '1 GB'],
    rows,
  );
}

if (process.argv[1] === THIS_FILE) console.log(await measureSlow(process.argv[2], Number(process.argv[3])));
