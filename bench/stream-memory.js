// Resident memory for each of many streams that are still referenced. Every figure has a process of its own.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import zlib from 'node:zlib';
import * as ourNode from 'flate2-ts/node';
import * as ourWeb from 'flate2-ts/web';
import { loadCorpus } from './corpus.js';
import { printTable } from './measure.js';

const COUNT = 3000;
const STATES = ['unused', 'after 1 KiB', 'ended', 'destroyed'];

async function nodeStream(stream, input, state) {
  if (state === 'unused') return stream;
  await new Promise((resolve) => stream.resume().write(input.subarray(0, -8), resolve));
  if (state === 'ended') await once(stream.end(input.subarray(-8)), 'close');
  if (state === 'destroyed') await once(stream.destroy(), 'close');
  return stream;
}

async function webStream(stream, input, state) {
  if (state === 'unused') return stream;
  const drained = stream.readable.pipeTo(new WritableStream()).catch(() => {});
  const writer = stream.writable.getWriter();
  await writer.write(input.subarray(0, -8));
  if (state === 'ended') await Promise.all([writer.write(input.subarray(-8)), writer.close(), drained]);
  if (state === 'destroyed') await Promise.all([writer.abort(), drained]);
  return stream;
}

const KINDS = {
  createGzip: (isOurs, ...rest) => nodeStream((isOurs ? ourNode : zlib).createGzip(), ...rest),
  createGunzip: (isOurs, ...rest) => nodeStream((isOurs ? ourNode : zlib).createGunzip(), ...rest),
  CompressionStream: (isOurs, ...rest) =>
    webStream(new (isOurs ? ourWeb : globalThis).CompressionStream('gzip'), ...rest),
  DecompressionStream: (isOurs, ...rest) =>
    webStream(new (isOurs ? ourWeb : globalThis).DecompressionStream('gzip'), ...rest),
};

async function kibibytesEach(kind, state, library) {
  const message = loadCorpus()[0].data.slice(0, 1024);
  const input = /Gunzip|Decomp/.test(kind) ? zlib.gzipSync(message) : message;
  const streams = [];
  const residentAfter = async (count) => {
    while (count--) streams.push(await KINDS[kind](library === 'ours', input, state));
    globalThis.gc();
    await setTimeout(50);
    return process.memoryUsage.rss();
  };
  // The first batch pays for compiled code and a grown heap.
  const before = await residentAfter(COUNT);
  return Math.max((await residentAfter(COUNT)) - before, 0) / 1024 / COUNT;
}

export function benchStreamMemory() {
  const measure = (...args) =>
    execFileSync(process.execPath, ['--expose-gc', import.meta.filename, ...args], { encoding: 'utf8' }).trim();
  const rows = Object.keys(KINDS).map((kind) => [
    kind,
    ...STATES.map((state) => `${measure(kind, state, 'ours')} / ${measure(kind, state, 'node')}`),
  ]);
  printTable("KiB for each stream: ours / Node's own", ['stream', ...STATES], rows);
}

if (process.argv[1] === import.meta.filename) console.log((await kibibytesEach(...process.argv.slice(2))).toFixed(0));
