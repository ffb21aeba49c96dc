// Codecs share a workspace and hand their memory on. None of that may show.
import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Compress, Decompress, deflateRaw, inflateRaw } from '../../src/index.js';
import { concat, cook, EMPTY, mixture, recipes, utf8 } from '../support/data.js';
import { feed } from '../support/io.js';
import { property } from '../support/property.js';

const dirtyMemory = (size) => new Uint8Array(size).fill(0xff);

const streams = fc.array(
  fc.record({
    recipe: recipes(40_000),
    level: fc.constantFrom(0, 1, 6, 10),
    windowBits: fc.constantFrom(9, 15, 15),
    isFixed: fc.boolean(),
    allocator: fc.constantFrom(undefined, undefined, dirtyMemory),
    inputSize: fc.integer({ min: 20, max: 9000 }),
    outputSize: fc.integer({ min: 100, max: 50_000 }),
  }),
  { minLength: 2, maxLength: 4 },
);

/** Gives each job one call in turn, with `between` after every round, until all have ended. Returns their outputs. */
function takeTurns(jobs, between) {
  const runs = jobs.map((job) => ({ ...job, chunks: [], isEnded: false }));
  while (runs.some(({ isEnded }) => !isEnded)) {
    for (const run of runs.filter(({ isEnded }) => !isEnded)) {
      const output = new Uint8Array(run.outputSize);
      const flush = run.input.length <= run.inputSize ? 'finish' : 'none';
      const { status, read, written } = run.call(run.input.subarray(0, run.inputSize), output, flush);
      run.input = run.input.subarray(read);
      run.chunks.push(output.subarray(0, written));
      run.isEnded = status === 'stream-end';
    }
    between();
  }
  return runs.map(({ chunks }) => concat(...chunks));
}

const note = utf8('a short note, short enough for the fixed code');

property(
  'decoders that take turns, with one-shots in between, each give their own data',
  40,
  { streams },
  ({ streams }) => {
    const jobs = streams.map(({ recipe, level, windowBits, isFixed, allocator, ...sizes }) => {
      const data = cook(recipe);
      const input = nodeZlib.deflateRawSync(data, { level: Math.min(level, 9), windowBits, strategy: isFixed ? 4 : 0 });
      const codec = new Decompress({ format: 'raw', windowBits, allocator });
      return { ...sizes, data, input, call: codec.decompress.bind(codec) };
    });
    const packedNote = nodeZlib.deflateRawSync(note);
    const outputs = takeTurns(jobs, () => expect(inflateRaw(packedNote)).toEqual(note));
    expect(outputs).toEqual(jobs.map(({ data }) => data));
  },
);

property(
  'encoders that take turns, with one-shots in between, each write what they would alone',
  20,
  { streams },
  ({ streams }) => {
    const jobs = streams.map(({ recipe, level, windowBits, allocator, ...sizes }) => {
      const input = cook(recipe);
      const codec = new Compress({ format: 'raw', level, windowBits, allocator });
      return { ...sizes, input, alone: deflateRaw(input, { level, windowBits }), call: codec.compress.bind(codec) };
    });
    const packedNote = deflateRaw(note);
    const outputs = takeTurns(jobs, () => expect(deflateRaw(note)).toEqual(packedNote));
    expect(outputs).toEqual(jobs.map(({ alone }) => alone));
    expect(outputs.map((output) => concat(nodeZlib.inflateRawSync(output)))).toEqual(jobs.map(({ input }) => input));
  },
);

property(
  'flushed messages of a few bytes do not depend on what an earlier stream left in the workspace',
  300,
  {
    level: fc.constantFrom(1, 2, 3, 4, 6, 10),
    messages: fc.array(fc.string({ unit: fc.constantFrom(...'abcdef '), maxLength: 12 }), { maxLength: 8 }),
  },
  ({ level, messages }) => {
    for (const texts of [messages, ['abc', 'd', 'ef abcdef']]) {
      const after = (earlier) => {
        deflateRaw(earlier, { level });
        const codec = new Compress({ format: 'raw', level });
        return concat(...texts.map((text) => feed(codec, utf8(text), 'sync', [99])));
      };
      expect(after(texts.join(''))).toEqual(after('x'.repeat(200)));
    }
  },
);

test('a finished encoder keeps its level, and cannot disturb the one that has its memory now', () => {
  const data = mixture(2000);
  const [first, second] = [new Compress({ format: 'raw' }), new Compress({ format: 'raw' })];
  const output = new Uint8Array(data.length);
  first.compress(data, output, 'finish');
  second.compress(data, output);

  first.setLevel(1);
  expect(first.compress(EMPTY, output, 'finish')).toEqual({ status: 'stream-end', read: 0, written: 0 });
  first.reset();
  expect(output.subarray(0, first.compress(data, output, 'finish').written)).toEqual(deflateRaw(data, { level: 1 }));
  expect(output.subarray(0, second.compress(EMPTY, output, 'finish').written)).toEqual(deflateRaw(data));
});

test("a match cannot reach into another decoder's history", () => {
  const secret = utf8('another stream decoded this');
  const reaching = nodeZlib.deflateRawSync(secret, { dictionary: secret });
  const decompress = new Decompress({ format: 'raw' });
  expect(inflateRaw(nodeZlib.deflateRawSync(secret))).toEqual(secret);
  expect(() => inflateRaw(reaching)).toThrow('too far back');
  expect(() => {
    const output = new Uint8Array(99);
    decompress.decompress(reaching.subarray(decompress.decompress(reaching, output).read), output);
  }).toThrow('too far back');
});
