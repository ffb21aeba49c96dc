import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { crc32, gzip } from '../../src/index.js';
import { bgzip, buildIndex, GzIndex, openGzip } from '../../src/seek/index.js';
import { gunzipParallel } from '../../src/thread/web/index.js';
import { drain, rejectionOf } from '../support/async.js';
import { concat, cook, mixture, recipes } from '../support/data.js';
import { property } from '../support/property.js';

/** A low memLevel makes many short blocks, and so many places for a point. */
const WRITERS = {
  zlib: (data) => nodeZlib.gzipSync(data),
  'short blocks': (data) => nodeZlib.gzipSync(data, { memLevel: 1 }),
  stored: (data) => nodeZlib.gzipSync(data, { level: 0, chunkSize: 999 }),
  fixed: (data) => nodeZlib.gzipSync(data, { strategy: 4, memLevel: 2 }),
  named: (data) => gzip(data, { memLevel: 3, header: { filename: 'name', headerCrc: true } }),
  bgzf: (data) => bgzip(data),
};
const members = fc.array(
  fc.tuple(recipes(30_000), fc.constantFrom(...Object.keys(WRITERS)), fc.constantFrom(0, 0, 0, 5)),
  { minLength: 1, maxLength: 5 },
);
const places = fc.array(fc.tuple(fc.noBias(fc.nat(1 << 20)), fc.constantFrom(0, 1, 500, 70_000)), { minLength: 5 });

property(
  'reads are slices of what node:zlib decodes',
  50,
  { members, spacing: fc.constantFrom(500, 9000, 1 << 20), places },
  async ({ members, spacing, places }) => {
    const packed = members.map(([recipe, writer]) => WRITERS[writer](cook(recipe)));
    const data = nodeZlib.gunzipSync(concat(...packed));
    const source = concat(...packed.flatMap((member, at) => [member, Array(members[at][2]).fill(0)]));
    const index = GzIndex.from((await buildIndex(source, { spacing })).toBytes());
    for (const file of [await openGzip(source, { index }), await openGzip(source, { spacing })]) {
      expect([file.size, file.verified]).toEqual([data.length, true]);
      const reads = places.map(([place, length]) => [place % (data.length + 2), length]);
      expect(await Promise.all(reads.map((read) => file.read(...read)))).toEqual(
        reads.map(([start, length]) => data.subarray(start, start + length)),
      );
      expect(await drain(file.chunks())).toEqual({ output: data });
    }
    for (const options of [{ index }, {}])
      expect(await drain(gunzipParallel(source, options))).toEqual({ output: data });
  },
);

const data = mixture(20_000);
const FILES = { gztool: nodeZlib.gzipSync(data, { memLevel: 4 }), bgzip: bgzip(data) };
const INDEXES = {
  gztool: (await buildIndex(FILES.gztool, { spacing: 20_000 })).toBytes(),
  bgzip: (await buildIndex(FILES.bgzip)).toBytes(),
};
const format = fc.constantFrom('gztool', 'bgzip');
const edit = fc.tuple(
  fc.oneof(fc.nat(100), fc.noBias(fc.nat(1 << 20))),
  fc.oneof(fc.constantFrom(1, 0x80, 0xff), fc.integer({ min: 1, max: 255 })),
);

function edited(bytes, edits) {
  const copy = new Uint8Array(bytes);
  for (const [place, mask] of edits) copy[place % copy.length] ^= mask;
  return copy;
}

/** Reads all over the file. Resolves to the errors met, having checked all that was read. */
async function errorsOf(source, index) {
  try {
    const file = await openGzip(source, { index: GzIndex.from(index) });
    const check = async (start) => {
      const bytes = await file.read(start, 3000);
      if (file.verified) expect(bytes).toEqual(data.subarray(start, start + 3000));
    };
    const errors = await Promise.all(
      [0, 30_000, 64_000, 100_000, 131_000, 158_000].map((start) => rejectionOf(check(start))),
    );
    return errors.filter(Boolean);
  } catch (error) {
    return [error];
  }
}

property(
  'a damaged index gives the right bytes or BAD_INDEX',
  600,
  { format, edit, cut: fc.option(fc.nat(9999)) },
  async ({ format, edit, cut }) => {
    const index = cut === null ? edited(INDEXES[format], [edit]) : INDEXES[format].subarray(0, cut);
    for (const error of await errorsOf(FILES[format], index)) expect(error).toMatchObject({ code: 'BAD_INDEX' });
  },
);

property(
  'a forged index, with a right checksum or none, gives only our errors',
  600,
  { edits: fc.array(edit, { minLength: 1 }), hasSums: fc.boolean() },
  async ({ edits, hasSums }) => {
    const forged = Buffer.from(edited(INDEXES.gztool, edits));
    forged.writeUInt32BE(crc32(forged.subarray(0, -4)), forged.length - 4);
    const index = hasSums ? forged : forged.subarray(0, Buffer.from(INDEXES.gztool).indexOf('flate2ck'));
    const file = await Promise.resolve()
      .then(() => openGzip(FILES.gztool, { index: GzIndex.from(index) }))
      .catch((error) => error);
    const error = file instanceof Error ? file : (await drain(file.chunks())).error;
    if (error) expect(error.name).toBe('FlateError');
  },
);

property(
  'any bytes give an index or BAD_INDEX',
  2000,
  {
    start: fc.constantFrom('', '\0'.repeat(8) + 'gzipindx', '\0'.repeat(8) + 'gzipindX'),
    words: fc.array(fc.constantFrom(0, 0, 0, 1, 2, 1 << 24, 0xffffffff), { maxLength: 30 }),
  },
  ({ start, words }) => {
    const bytes = concat(Buffer.from(start), new Uint8Array(Uint32Array.from(words).buffer));
    try {
      expect(GzIndex.from(bytes).toBytes()).toEqual(bytes);
    } catch (error) {
      expect(error).toMatchObject({ code: 'BAD_INDEX' });
    }
  },
);

property('damaged data gives the right bytes or an error', 300, { format, edit }, async ({ format, edit }) => {
  const source = edited(FILES[format], [edit]);
  for (const error of await errorsOf(source, INDEXES[format])) expect(error.name).toBe('FlateError');
});
