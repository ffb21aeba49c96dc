import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Decompress, decompress, inflate64, inflateRaw } from '../../src/index.js';
import { decompressAsync } from '../../src/thread/node/index.js';
import { decompressChunks } from '../../src/stream/web/index.js';
import { drain, piecesOf } from '../support/async.js';
import { outcome } from '../support/damage.js';
import { concat, mixture, noise } from '../support/data.js';
import { temporaryFolder } from '../support/folder.js';
import { property } from '../support/property.js';
import { referenceInflate } from '../support/reference-decoder.js';
import { DEFLATE64 } from '../support/rfc1951.js';
import {
  buildStream,
  mutate,
  mutations,
  nearlyValidPlans,
  StreamBuilder,
  validPlans,
} from '../support/stream-builder.js';

const lacks7Zip = !process.env.CI && Boolean(spawnSync('7z').error);
const longRun = new StreamBuilder(DEFLATE64).fixed(true).symbol(97).match(285, 65_535, 0, 0).endBlock().bytes();

property(
  'Deflate64 streams get the verdict of the reference, however they are split',
  80,
  {
    plan: fc.oneof(validPlans, nearlyValidPlans),
    mutations: fc.oneof(fc.constant([]), mutations),
    step: fc.constantFrom(1, 7, 5000),
    room: fc.constantFrom(333, 70_000),
    allocator: fc.constantFrom(undefined, (size) => new Uint8Array(size)),
  },
  ({ plan, mutations, step, room, allocator }) => {
    const stream = mutate(buildStream(plan, DEFLATE64), mutations);
    const { output, fault, consumed } = referenceInflate(stream, [], DEFLATE64);
    const { result, partial, message } = outcome(() => inflate64(stream, { trailing: 'ignore' }), 'partial', 'message');
    expect([result ?? partial, message?.split(':')[0].replace('end of input', 'end of file')]).toEqual([output, fault]);

    const decoder = new Decompress({ format: 'deflate64', allocator });
    const joined = new Uint8Array(output.length + 1);
    outcome(() => {
      for (let status = 'ok', calls = 0; status === 'ok'; calls++) {
        const { totalIn, totalOut } = decoder;
        ({ status } = decoder.decompress(
          stream.subarray(totalIn, totalIn + step),
          joined.subarray(totalOut, totalOut + room),
        ));
        // Plain DEFLATE takes the workspace, and leaves its own fixed tables there.
        if (calls % 50 === 1) inflateRaw(Uint8Array.of(3, 0));
      }
    });
    expect(joined.subarray(0, decoder.totalOut)).toEqual(output);
    if (!fault) expect(decoder.totalIn).toBe(consumed);
  },
);

test('the longest match and the farthest', () => {
  expect(inflate64(longRun)).toEqual(new Uint8Array(65_539).fill(97));
  const history = noise(65_536);
  const far = new StreamBuilder(DEFLATE64).fixed(true).match(257, 0, 31, 16_383).endBlock().bytes();
  expect(inflate64(far, { dictionary: history })).toEqual(history.subarray(0, 3));
  expect(() => inflate64(far, { dictionary: history.subarray(1) })).toThrow('too far back');
  expect(() => inflateRaw(far)).toThrow('invalid distance code: it may be Deflate64: use inflate64');
  expect(() => inflate64(far, { windowBits: 15 })).toThrow(RangeError);
});

test.skipIf(lacks7Zip).for([1, 9])('we read what 7-Zip writes at level %i', async (level) => {
  const cwd = temporaryFolder();
  const data = concat(mixture(60_000), noise(50_000), noise(50_000), mixture(6000));
  writeFileSync(join(cwd, 'data'), data);
  execFileSync('7z', ['a', '-tzip', '-mm=Deflate64', `-mx=${level}`, 'a.zip', 'data'], { cwd });
  const zip = readFileSync(join(cwd, 'a.zip'));
  const stream = zip.subarray(30 + zip.readUInt16LE(26) + zip.readUInt16LE(28)).subarray(0, zip.readUInt32LE(18));
  expect([zip.readUInt16LE(8), inflate64(stream)]).toEqual([9, data]);
  expect(await drain(decompressChunks(piecesOf(stream, 999), { format: 'deflate64' }))).toEqual({ output: data });
  expect(await decompressAsync(stream, { format: 'deflate64' })).toEqual(data);
  expect(() => decompress(stream)).toThrow('Deflate64');
});
