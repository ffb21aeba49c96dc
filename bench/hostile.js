// Inputs built to be slow or large. Exits with an error if a limit is broken.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { deflateRaw, gunzip, inflateRaw } from 'flate2-ts';
import { expectSame, printTable, race } from './measure.js';

const MAX_SLOWDOWN = 5;
/** Ten times the input may take this much longer before we call it more than linear. */
const MAX_GROWTH = 20;
const BASE_SIZE = 300_000;

const fromHex = (text) => Buffer.from(text, 'hex');
const repeated = (unit, size) => Buffer.alloc(size - (size % unit.length), unit);

/** Eight copies of a block fill whole bytes, whatever its length in bits. */
function blockFlood(block, bitLength) {
  const notFinal = BigInt(`0x${fromHex(block).reverse().toString('hex')}`) & ((1n << BigInt(bitLength)) - 2n);
  let eight = 0n;
  for (let copy = 0; copy < 8; copy++) eight = (eight << BigInt(bitLength)) | notFinal;
  const unit = fromHex(eight.toString(16).padStart(2 * bitLength, '0')).reverse();
  return (size) => Buffer.concat([repeated(unit, size), fromHex('0300')]);
}

function generated(size, byteAt) {
  let state = 1;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 24;
  return new Uint8Array(size).map((_, at) => byteAt(at, random));
}

const decoding = (make, ours, theirs) => ({ make, ours, theirs, check: (output) => expectSame(output, [], 'a flood') });
const encoding = (level, byteAt) => ({
  make: (size) => generated(size, byteAt),
  ours: (input) => deflateRaw(input, { level }),
  theirs: (input) => zlib.deflateRawSync(input, { level }),
  check: (output, input) => expectSame(zlib.inflateRawSync(output), input, 'a long chain'),
});
const twoSymbols = (_, random) => random() >> 7;
const sharedPrefix = (at, random) => (at % 8 < 6 ? 97 + (at % 8) : random());

const FLOODS = {
  'empty members': decoding((size) => repeated(zlib.gzipSync(''), size), gunzip, zlib.gunzipSync),
  'empty stored blocks': decoding(blockFlood('010000ffff', 40), inflateRaw, zlib.inflateRawSync),
  'empty fixed blocks': decoding(blockFlood('0300', 10), inflateRaw, zlib.inflateRawSync),
  'minimal dynamic blocks': decoding(blockFlood('05c0870900000080a0ffbf16', 96), inflateRaw, zlib.inflateRawSync),
  'two symbols, level 6': encoding(6, twoSymbols),
  'two symbols, level 9': encoding(9, twoSymbols),
  'one shared prefix, level 6': encoding(6, sharedPrefix),
  'one shared prefix, level 9': encoding(9, sharedPrefix),
};

export async function benchFloods() {
  const rows = [];
  for (const [name, { make, ours, theirs, check }] of Object.entries(FLOODS)) {
    const results = [];
    for (const input of [make(BASE_SIZE), make(10 * BASE_SIZE)]) {
      const contenders = { ours: () => ours(input), theirs: () => theirs(input) };
      results.push(await race(contenders, (output) => check(output, input), { rounds: 2 }));
    }
    const [small, large] = results;
    const [growth, slowdown] = [large.ours.time / small.ours.time, large.ours.time / large.theirs.time];
    if (growth > MAX_GROWTH || slowdown > MAX_SLOWDOWN) process.exitCode = 1;
    rows.push([name, small.ours.time.toFixed(1), large.ours.time.toFixed(1), growth.toFixed(1), slowdown.toFixed(2)]);
  }
  printTable('Floods', ['input', '0.3 MB, ms', '3 MB, ms', 'growth', "time over node:zlib's"], rows);
}

/** Each case runs in a process of its own, which ends itself if its memory passes the case's cap. */
export function benchMemory() {
  const script = join(import.meta.dirname, 'memory-case.js');
  const results = JSON.parse(execFileSync(process.execPath, [script]));
  const rows = results.map(({ name, growth, cap, seconds }) => [name, growth.toFixed(0), cap, seconds.toFixed(1)]);
  printTable('Memory', ['case', 'peak growth, MiB', 'cap, MiB', 'seconds'], rows);
}
