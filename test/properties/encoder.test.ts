import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { Compress, deflateRaw } from '../../src/index.js';
import { concat, cook, EMPTY, noise, recipes } from '../support/data.js';
import { FORMAT_NAMES, FORMATS, LEVELS, STRATEGIES, UNFINISHED } from '../support/formats.js';
import { feed, paces, runShape, SHAPES, sizeCycles } from '../support/io.js';
import { property } from '../support/property.js';
import { referenceInflate } from '../support/reference-decoder.js';
import { kraftSum } from '../support/rfc1951.js';

const formats = fc.constantFrom(...FORMAT_NAMES);
const levels = fc.constantFrom(6, 1, 1, 6, ...LEVELS);
const strategies = fc.constantFrom('default', 'default', 'default', ...STRATEGIES);
const settings = fc.record(
  {
    level: levels,
    strategy: strategies,
    windowBits: fc.integer({ min: 8, max: 15 }),
    memLevel: fc.integer({ min: 1, max: 9 }),
  },
  { requiredKeys: ['level', 'strategy'] },
);
const dictionaries = fc.option(recipes(20_000), { nil: undefined });

/** Gzip has no dictionaries, and node:zlib takes no empty one. */
function dictionaryFor(format, recipe) {
  const dictionary = format !== 'gzip' && recipe ? cook(recipe) : EMPTY;
  return dictionary.length ? { dictionary } : {};
}

/** Working memory that is full of junk, which must not show in the output. */
const dirtyAllocator = (seed) => (size) => Buffer.alloc(size, noise(1021, seed));

property(
  'node:zlib decodes what we encode',
  120,
  { format: formats, recipe: recipes(150_000), settings, dictionary: dictionaries },
  ({ format, recipe, settings, dictionary }) => {
    const data = cook(recipe);
    const shared = dictionaryFor(format, dictionary);
    const stream = FORMATS[format].encode(data, { ...settings, ...shared });
    expect(FORMATS[format].nodeDecode(stream, shared)).toEqual(data);
    expect(FORMATS[format].decode(stream, { ...shared, windowBits: settings.windowBits })).toEqual(data);
  },
);

const actions = fc.array(
  fc.record({
    recipe: recipes(30_000),
    then: fc.oneof(
      fc.constantFrom('none', 'partial', 'sync', 'full', 'reset', 'abandon'),
      fc.record({ level: levels, strategy: strategies }),
    ),
  }),
  { maxLength: 5 },
);

/**
 * Plays `actions` on one encoder, checking every flush and every finished stream with node:zlib. Returns all it wrote.
 */
function play(options, actions, inputSizes, outputSizes) {
  const compress = new Compress(options);
  const decode = (stream, more) =>
    FORMATS[options.format].nodeDecode(stream, { dictionary: options.dictionary, ...more });
  const streams = [];
  let [plain, stream] = [EMPTY, EMPTY];
  for (const { recipe, then } of [...actions, { recipe: [], then: 'reset' }]) {
    const data = cook(recipe);
    const flush = then === 'reset' ? 'finish' : then === 'abandon' || typeof then === 'object' ? 'none' : then;
    plain = concat(plain, data);
    stream = concat(stream, feed(compress, data, flush, inputSizes, outputSizes));
    expect([compress.totalIn, compress.totalOut]).toEqual([plain.length, stream.length]);
    if (flush !== 'none') expect(decode(stream, flush === 'finish' ? {} : UNFINISHED)).toEqual(plain);
    if (typeof then === 'object') compress.setLevel(Math.min(then.level, options.maxLevel), then.strategy);
    if (then === 'reset' || then === 'abandon') {
      compress.reset();
      streams.push(stream);
      [plain, stream] = [EMPTY, EMPTY];
    }
  }
  return streams;
}

property(
  'flushes, level changes and resets decode, and neither splits nor old memory change the bytes',
  80,
  {
    format: formats,
    settings,
    dictionary: dictionaries,
    actions,
    inputSizes: sizeCycles,
    outputSizes: sizeCycles,
    junk: fc.nat(3),
  },
  ({ format, settings, dictionary, actions, inputSizes, outputSizes, junk }) => {
    // With an allocator, an encoder cannot grow into the densest levels.
    const options = { format, ...settings, ...dictionaryFor(format, dictionary), maxLevel: junk ? 9 : 12 };
    const split = play(
      { ...options, allocator: junk ? dirtyAllocator(junk) : undefined },
      actions,
      inputSizes,
      outputSizes,
    );
    expect(split).toEqual(play(options, actions));
  },
);

property(
  'every encoder shape writes the bytes of the one-shot, under any pace',
  80,
  {
    format: formats,
    shape: fc.constantFrom(...SHAPES),
    recipe: recipes(60_000),
    settings,
    pace: paces,
    callSizes: sizeCycles,
  },
  ({ format, shape, recipe, settings, pace, callSizes }) => {
    const data = cook(recipe);
    const { output, error, codec } = runShape(shape, FORMATS[format].encoder, data, settings, pace, callSizes);
    expect(error).toBeUndefined();
    expect(output).toEqual(FORMATS[format].encode(data, settings));
    expect([codec.totalIn, codec.totalOut]).toEqual([data.length, output.length]);
  },
);

property('data after a full flush stands alone', 40, { recipe: recipes(20_000), settings }, ({ recipe, settings }) => {
  const data = cook(recipe);
  const compress = new Compress({ format: 'raw', ...settings });
  feed(compress, data, 'full');
  expect(nodeZlib.inflateRawSync(feed(compress, data, 'finish'))).toEqual(data);
});

property(
  'each block is well formed and the cheapest of its kinds',
  80,
  { recipe: recipes(40_000), settings },
  ({ recipe, settings }) => {
    const data = cook(recipe);
    const { level, strategy, windowBits = 15 } = settings;
    const stream = deflateRaw(data, settings);
    const { output, fault, consumed, blocks } = referenceInflate(stream);
    expect({ output, fault, consumed }).toEqual({ output: data, fault: undefined, consumed: stream.length });

    for (const block of blocks) {
      if (level === 0) expect(block.type).toBe('stored');
      if (block.type === 'stored') continue;
      const bitsIfStored = 3 + (-(block.startBit + 3) & 7) + 32 + 8 * block.size + 40 * Math.floor(block.size / 65536);
      expect(block.bits).toBeLessThanOrEqual(Math.min(block.bitsIfFixed, bitsIfStored));
      // Windows Explorer refuses an incomplete distance code.
      expect([kraftSum(block.litLenLengths), kraftSum(block.distanceLengths)]).toEqual([1, 1]);
      if (strategy === 'fixed') expect(block.type).toBe('fixed');
      const farthest = { 'huffman-only': 0, rle: 1 }[strategy] ?? 2 ** windowBits;
      expect(block.matches.filter(({ distance }) => distance > farthest)).toEqual([]);
    }
  },
);
