import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { adler32, adler32Combine, crc32, crc32Combine } from '../../src/index.js';
import { cook, recipes } from '../support/data.js';
import { property } from '../support/property.js';

const trailerOf = (stream, length) => stream.subarray(-length);

property(
  'checksums equal zlib, whole, continued and combined',
  300,
  { recipe: recipes(12_000), cut: fc.nat(1000) },
  ({ recipe, cut }) => {
    const data = cook(recipe);
    const at = Math.floor((data.length * cut) / 1000);
    const [first, second] = [data.subarray(0, at), data.subarray(at)];
    const cases = [
      [crc32, crc32Combine, trailerOf(nodeZlib.gzipSync(data, { level: 0 }), 8).readUInt32LE()],
      [adler32, adler32Combine, trailerOf(nodeZlib.deflateSync(data, { level: 0 }), 4).readUInt32BE()],
    ];
    for (const [sum, combine, expected] of cases) {
      expect([sum(data), sum(second, sum(first)), combine(sum(first), sum(second), second.length)]).toEqual([
        expected,
        expected,
        expected,
      ]);
    }
  },
);
