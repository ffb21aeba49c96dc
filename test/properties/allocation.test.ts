import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BytesWriter, gunzip, gzip } from '../../src/index.js';
import { allocationsOf } from '../support/allocations.js';
import { noise } from '../support/data.js';
import { failureOf } from '../support/io.js';
import { property } from '../support/property.js';

/** What a call may allocate whatever its result: the engine's memory, and a first page. */
const FIXED_COST = 2 ** 21;
const NOISE = noise(5e6);

/** Stretches of zeros and of noise: the ratio of one says nothing of the next. */
const stretches = fc.array(fc.tuple(fc.noBias(fc.nat(4e6)), fc.noBias(fc.nat(3e5))), { minLength: 1, maxLength: 3 });
const build = (parts) =>
  Buffer.concat(parts.flatMap(([zeros, random]) => [Buffer.alloc(zeros), NOISE.subarray(0, random)]));

function expectInProportion(call) {
  const { result, sizes, total } = allocationsOf(call);
  // At any one time: the result, and a page that has just doubled.
  expect(Math.max(...sizes)).toBeLessThan(2 * result.length + FIXED_COST);
  expect(total).toBeLessThan(5 * result.length + FIXED_COST);
  return result;
}

property(
  'one-shots allocate a small multiple of their result, however sharply the ratio changes',
  12,
  { stretches, maxOutput: fc.constantFrom(undefined, Infinity, 2e7) },
  ({ stretches, maxOutput }) => {
    const data = build(stretches);
    const packed = expectInProportion(() => gzip(data, { level: 1 }));
    expect(nodeZlib.gunzipSync(packed)).toEqual(data);
    expect(expectInProportion(() => gunzip(packed, { maxOutput }))).toEqual(data);
  },
);

test('30 MB of zeros and then 5 MB of noise decode under any limit that they fit', () => {
  const data = build([[30e6, 5e6]]);
  const packed = nodeZlib.gzipSync(data, { level: 1 });
  for (const maxOutput of [undefined, Infinity, 35e6]) {
    expect(expectInProportion(() => gunzip(packed, { maxOutput }))).toEqual(data);
  }
  const error = failureOf(() => gunzip(packed, { maxOutput: 33e6 }));
  expect([error.code, error.partial]).toEqual(['OUTPUT_LIMIT', data.subarray(0, 33e6)]);
});

test('calls with growing results leave no trail of buffers', () => {
  const streams = Array.from({ length: 20 }, (_, index) => nodeZlib.gzipSync(Buffer.alloc(1e6 + index * 1e5)));
  const { result, total } = allocationsOf(() => streams.reduce((sum, stream) => sum + gunzip(stream).length, 0));
  expect(total - result).toBeLessThan(9e6);
});

test('BytesWriter never asks for much more than it is given', () => {
  const sink = new BytesWriter();
  const { sizes } = allocationsOf(() => Array.from({ length: 30 }, () => sink.write(NOISE.subarray(0, 999_999))));
  expect(Math.max(...sizes)).toBeLessThanOrEqual(2 ** 22);
  expect(sink.bytes()).toEqual(Buffer.alloc(30 * 999_999, NOISE.subarray(0, 999_999)));
});
