import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { joined } from './corpus.js';
import { pieces, printTable } from './measure.js';

const FLATE2 = [process.execPath, join(import.meta.dirname, '../dist/cli.js')];
const ROUNDS = 5;
const LARGE_LENGTH = 240e6;
const SMALL_LENGTH = 8000;

/** Ours, and those of the peers that are installed. */
function commandsBeside(...peers) {
  const installed = peers.filter((peer) => !spawnSync(peer.split(' ')[0], ['--version']).error);
  return { flate2: FLATE2, ...Object.fromEntries(installed.map((peer) => [peer, peer.split(' ')])) };
}

/** Each command's best time in seconds. They take turns, each in an empty folder that `prepare` fills, untimed. */
function timeInTurn(commands, { args, prepare, check }) {
  const times = Object.fromEntries(Object.keys(commands).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, [program, ...leading]] of Object.entries(commands)) {
      const folder = fs.mkdtempSync(join(tmpdir(), 'flate2-bench-'));
      try {
        const stdout = prepare(folder);
        // Or a command that syncs would pay for what was written before it.
        spawnSync('sync', ['-f', folder]);
        const start = performance.now();
        execFileSync(program, [...leading, ...args], { cwd: folder, stdio: ['ignore', stdout ?? 'ignore', 'inherit'] });
        times[name].push((performance.now() - start) / 1000);
        if (stdout) fs.closeSync(stdout);
        if (!round && check && !check(folder)) throw new Error(`${name} gave the wrong result`);
      } finally {
        fs.rmSync(folder, { recursive: true });
      }
    }
  }
  return Object.values(times).map((each) => Math.min(...each).toFixed(2));
}

function printTimes(title, commands, jobs) {
  const rows = Object.entries(jobs).map(([name, job]) => [name, ...timeInTurn(commands, job)]);
  printTable(`${title}, in seconds`, ['', ...Object.keys(commands)], rows);
}

function benchLargeFile(files) {
  const data = joined(files, LARGE_LENGTH);
  const packed = zlib.gzipSync(data);
  const prepare = (folder) => fs.writeFileSync(join(folder, 'a.gz'), packed);
  const check = (folder) => fs.readFileSync(join(folder, 'a')).equals(data);
  const prepareOutput = (folder) => (prepare(folder), fs.openSync(join(folder, 'a'), 'w'));
  printTimes(`Decoding one gzip member to ${LARGE_LENGTH / 1e6} MB`, commandsBeside('pigz', 'gzip'), {
    '-dc > /dev/null': { args: ['-dc', 'a.gz'], prepare },
    '-dc > file': { args: ['-dc', 'a.gz'], prepare: prepareOutput, check },
    '-d': { args: ['-d', 'a.gz'], prepare, check },
  });
}

function benchSmallFiles(files) {
  const jobFor = (count) => {
    const contents = pieces(joined(files, count * SMALL_LENGTH), SMALL_LENGTH);
    const unpack = (folder, index) => zlib.gunzipSync(fs.readFileSync(join(folder, `${index}.gz`)));
    return {
      args: ['-r', '.'],
      prepare: (folder) => contents.forEach((bytes, index) => fs.writeFileSync(join(folder, `${index}`), bytes)),
      check: (folder) => contents.every((bytes, index) => unpack(folder, index).equals(bytes)),
    };
  };
  const jobs = Object.fromEntries([1, 400].map((count) => [`-r on ${count}`, jobFor(count)]));
  printTimes(`Compressing files of ${SMALL_LENGTH / 1000} kB`, commandsBeside('gzip', 'gzip --synchronous'), jobs);
}

export function benchCommand(files) {
  benchLargeFile(files);
  benchSmallFiles(files);
}
