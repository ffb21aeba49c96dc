import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Compress, gzip } from '../../src/index.js';
import { gzipParallel } from '../../src/thread/node/index.js';
import { compressChunks } from '../../src/stream/web/index.js';
import { drain, piecesOf } from '../support/async.js';
import { concat, cook, prose, recipes } from '../support/data.js';
import { STRATEGIES } from '../support/formats.js';
import { property } from '../support/property.js';

property(
  'rsyncable output is the same from a one-shot, a stream and any number of threads',
  6,
  {
    recipe: recipes(400_000),
    options: fc.record({
      level: fc.nat(10),
      strategy: fc.constantFrom('default', ...STRATEGIES),
      windowBits: fc.constantFrom(9, 15),
      memLevel: fc.constantFrom(2, 8, 9),
      rsyncable: fc.constant(true),
    }),
    step: fc.constantFrom(999, 32_768, 1e6),
    threads: fc.constantFrom(1, 2),
  },
  async ({ recipe, options, step, threads }) => {
    const data = cook([['prose', 300_000, 1], ...recipe]);
    const output = gzip(data, options);
    expect(nodeZlib.gunzipSync(output)).toEqual(data);
    expect(await drain(compressChunks(piecesOf(data, step), options))).toEqual({ output });
    expect(await gzipParallel(data, { ...options, threads })).toEqual(output);
  },
);

test.for([10e6, 50_000])(
  'a byte inserted into 10 MB with a period of %i leaves 95% of the output, for 3% in size',
  (period) => {
    const data = Buffer.alloc(10e6, prose(period));
    const [before, after] = [data, concat(data.subarray(0, 3e6), [0], data.subarray(3e6))].map((input) =>
      gzip(input, { level: 1, rsyncable: true }).subarray(0, -8),
    );
    const same =
      before.findIndex((byte, at) => byte !== after[at]) +
      before.reverse().findIndex((byte, at) => byte !== after.at(-1 - at));
    expect(same / before.length).toBeGreaterThan(0.95);
    expect(before.length / gzip(data, { level: 1 }).length).toBeLessThan(1.03);
  },
);

test('a reset forgets where the last cut was', () => {
  const [data, output] = [prose(300_000), new Uint8Array(300_000)];
  const compress = new Compress({ format: 'gzip', rsyncable: true });
  compress.compress(data.subarray(0, 30_000), output);
  compress.reset();
  expect(output.subarray(0, compress.compress(data, output, 'finish').written)).toEqual(
    gzip(data, { rsyncable: true }),
  );
});
