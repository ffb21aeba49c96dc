import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Decompress, decompress, gunzip, inflateRaw } from '../../src/index.js';
import { concat, cook, EMPTY, recipes } from '../support/data.js';
import { FORMAT_NAMES, FORMATS } from '../support/formats.js';
import { failureOf, paces, runShape, SHAPES, sizeCycles } from '../support/io.js';
import { property } from '../support/property.js';
import { referenceInflate } from '../support/reference-decoder.js';
import { buildStream, mutate, mutations, nearlyValidPlans, validPlans } from '../support/stream-builder.js';

const formats = fc.constantFrom(...FORMAT_NAMES);
const shapes = fc.constantFrom(...SHAPES);
const nodeSettings = fc.record({ level: fc.nat(9), strategy: fc.nat(4), memLevel: fc.integer({ min: 1, max: 9 }) });

/** What a one-shot makes of a stream: its output, whole or partial, and its error. */
function outcomeOf(decode) {
  let output;
  const error = failureOf(() => (output = decode()));
  return { output: error?.partial ?? output, error };
}

/** Our messages begin with zlib's words for the fault. */
const inZlibsWords = (error) => (error?.code === 'TRUNCATED' ? 'unexpected end of file' : error?.message.split(':')[0]);

function zlibsVerdict(format, stream) {
  try {
    return { output: FORMATS[format].nodeDecode(stream) };
  } catch (error) {
    return { fault: error.message };
  }
}

function expectVerdictOfBothOracles(stream) {
  const { output, error } = outcomeOf(() => inflateRaw(stream, { trailing: 'ignore' }));
  const reference = referenceInflate(stream);
  expect({ output, fault: inZlibsWords(error) }).toEqual({ output: reference.output, fault: reference.fault });
  expect(error ? { fault: inZlibsWords(error) } : { output }).toEqual(zlibsVerdict('raw', stream));
  if (error?.code === 'BAD_DATA') expect(error.offset).toBe(reference.consumed);
}

property(
  'we decode what node:zlib encodes',
  80,
  { format: formats, recipe: recipes(150_000), nodeSettings },
  ({ format, recipe, nodeSettings }) => {
    const data = cook(recipe);
    const stream = FORMATS[format].nodeEncode(data, nodeSettings);
    expect(FORMATS[format].decode(stream)).toEqual(data);
    expect(decompress(stream)).toEqual(data);
  },
);

property('valid streams built bit by bit decode as the oracles say', 250, { plan: validPlans }, ({ plan }) => {
  const stream = buildStream(plan);
  expect(inflateRaw(stream)).toEqual(nodeZlib.inflateRawSync(stream));
  expectVerdictOfBothOracles(stream);
});

property(
  'nearly valid streams get the verdict of the oracles',
  600,
  { plan: nearlyValidPlans, mutations },
  ({ plan, mutations }) => {
    expectVerdictOfBothOracles(mutate(buildStream(plan), mutations));
  },
);

property(
  'mutated zlib and gzip streams get the verdict of node:zlib',
  500,
  { format: fc.constantFrom('zlib', 'gzip'), recipe: recipes(300), nodeSettings, mutations },
  ({ format, recipe, nodeSettings, mutations }) => {
    const stream = mutate(FORMATS[format].nodeEncode(cook(recipe), nodeSettings), mutations);
    const { output, error, rest } = runShape('bufread', FORMATS[format].decoder, stream);
    const consumed = stream.subarray(0, stream.length - rest.length);
    // What trails a stream is a matter of policy, and node:zlib words a missing dictionary in its own way.
    const expected = zlibsVerdict(format, error ? stream : consumed);
    if (expected.fault === 'Missing dictionary') expected.fault = 'need dictionary';
    expect(error ? { fault: inZlibsWords(error) } : { output }).toEqual(expected);
  },
);

const describeError = (error) => error && { code: error.code, message: error.message, offset: error.offset };

/** Frames a raw stream. The checksums are right if the stream is valid. */
function frame(format, raw) {
  const framed = FORMATS[format].nodeEncode(referenceInflate(raw).output);
  const [header, trailer] = { raw: [0, 0], zlib: [2, 4], gzip: [10, 8] }[format];
  return concat(framed.subarray(0, header), raw, framed.subarray(framed.length - trailer));
}

property(
  'no split or pace changes the bytes, the error, its offset or the count consumed',
  300,
  {
    format: formats,
    shape: shapes,
    plan: fc.oneof(validPlans, nearlyValidPlans),
    mutations: fc.oneof(fc.constant([]), mutations),
    after: fc.uint8Array({ maxLength: 30 }),
    options: fc.record(
      { maxOutput: fc.nat(50_000), windowBits: fc.integer({ min: 8, max: 15 }) },
      { requiredKeys: [] },
    ),
    pace: paces,
    callSizes: sizeCycles,
  },
  ({ format, shape, plan, mutations, after, options, pace, callSizes }) => {
    const stream = concat(mutate(frame(format, buildStream(plan)), mutations), after);
    const whole = new Decompress({ format, ...options });
    const room = new Uint8Array(1 << 21);
    const error = failureOf(() => {
      while (
        whole.decompress(stream.subarray(whole.totalIn), room.subarray(whole.totalOut), 'finish').status !==
        'stream-end'
      );
    });

    const split = runShape(shape, FORMATS[format].decoder, stream, options, pace, callSizes);
    expect(describeError(split.error)).toEqual(describeError(error));
    expect(split.output).toEqual(room.subarray(0, whole.totalOut));
    expect([split.codec.totalIn, split.codec.totalOut]).toEqual([whole.totalIn, whole.totalOut]);
    expect(split.rest).toEqual(stream.subarray(whole.totalIn));
  },
);

property(
  'members and what trails them come out the same in every shape',
  200,
  {
    shape: shapes,
    members: fc.array(recipes(3000), { minLength: 1, maxLength: 4 }),
    after: fc.array(fc.constantFrom(0, 0, 10, 13, 0x1f, 0x8b, 8, 65), { maxLength: 4 }),
    trailing: fc.constantFrom('padding', 'reject', 'ignore'),
    pace: paces,
    callSizes: sizeCycles,
  },
  ({ shape, members, after, trailing, pace, callSizes }) => {
    const parts = members.map(cook);
    const stream = concat(...parts.map((part) => nodeZlib.gzipSync(part)), after);
    const whole = outcomeOf(() => gunzip(stream, { trailing }));
    const split = runShape(shape, 'MultiGzDecoder', stream, { trailing }, pace, callSizes);
    expect(whole.output).toEqual(concat(...parts));
    expect([split.output, describeError(split.error)]).toEqual([whole.output, describeError(whole.error)]);
    expect(split.codec.totalIn).toBe(runShape('bufread', 'MultiGzDecoder', stream, { trailing }).codec.totalIn);
  },
);

property(
  'the decoder touches nothing but the bytes that it reports',
  200,
  { plan: validPlans, spare: fc.nat(40) },
  ({ plan, spare }) => {
    const stream = buildStream(plan);
    const expected = nodeZlib.inflateRawSync(stream);
    const guarded = new Uint8Array(expected.length + spare + 64).fill(0xaa);
    const output = guarded.subarray(32, -32);
    const progress = new Decompress({ format: 'raw' }).decompress(concat(stream, new Uint8Array(spare)), output);
    expect(progress).toEqual({ status: 'stream-end', read: stream.length, written: expected.length });
    expect(output.subarray(0, expected.length)).toEqual(expected);
    expect(concat(guarded.subarray(0, 32), guarded.subarray(32 + expected.length))).toEqual(
      new Uint8Array(64 + spare).fill(0xaa),
    );
  },
);

/** Decodes sampled plans one at a time, so that a test can stop once it has seen enough. */
function* decodedSamples(plans) {
  for (const plan of fc.sample(plans, { numRuns: 400, seed: 1 })) yield referenceInflate(buildStream(plan), EMPTY);
}

test('the stream generator reaches the hard paths', () => {
  const usedDistances = ({ distanceLengths }) => distanceLengths.filter(Boolean).length;
  const isDynamic = ({ type }) => type === 'dynamic';
  const unseen = new Map(
    Object.entries({
      longLitLen: (block) => isDynamic(block) && block.litLenLengths.includes(15),
      longDistance: (block) => isDynamic(block) && block.distanceLengths.includes(15),
      noDistances: (block) => isDynamic(block) && usedDistances(block) === 0,
      loneDistance: (block) => isDynamic(block) && usedDistances(block) === 1 && block.matches.length > 0,
      farthestLongest: ({ matches }) => matches.some(({ length, distance }) => length === 258 && distance === 32768),
    }),
  );
  for (const { blocks } of decodedSamples(validPlans)) {
    for (const [name, isReachedBy] of unseen) if (blocks.some(isReachedBy)) unseen.delete(name);
    if (!unseen.size) break;
  }
  expect([...unseen.keys()]).toEqual([]);

  const faults = new Set();
  for (const { fault } of decodedSamples(nearlyValidPlans)) if (faults.add(fault).size === 8) break;
  expect(faults.size).toBe(8);
});
