import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { Compress } from '../../src/index.js';
import * as z from '../../src/compat/zstream/index.js';
import { concat, cook, hex, noise, prose, recipes } from '../support/data.js';
import { FORMAT_NAMES, FORMATS, UNFINISHED } from '../support/formats.js';
import { feed } from '../support/io.js';
import { hasLibz, Player, startLibz, toHex } from '../support/libz-player.js';
import { property } from '../support/property.js';
import { buildStream, mutate, mutations, nearlyValidPlans, validPlans } from '../support/stream-builder.js';

const DICTIONARY = prose(300);
const AMPLE = 1 << 17;
const amounts = fc.oneof(fc.nat(3), fc.nat(40), fc.nat(3000), fc.constant(AMPLE));
const call = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const often = (weight, arbitrary) => ({ weight, arbitrary });
const dictionaries = fc.constantFrom(toHex(DICTIONARY), toHex(DICTIONARY), 'aabbcc');

if (!hasLibz) console.warn('Skipped: the comparison with libz needs python3 and the system zlib.');

describe.skipIf(!hasLibz)("against the system's libz", () => {
  let libz;
  beforeAll(() => void (libz = startLibz()));
  afterAll(() => libz.stop());

  /**
   * Plays `calls` on our side, leaving out those that `admits` refuses, then on libz. Returns [call, ours, theirs]
   * rows.
   */
  async function playBoth(input, calls, admits) {
    const player = new Player(input);
    const played = [];
    for (const next of calls) if (admits(next, played)) played.push([next, player.step(next)]);
    const theirs = await libz.play(
      input,
      played.map(([next]) => next),
    );
    return played.map((row, index) => [...row, theirs[index]]);
  }

  /** Streams with flush points, headers and dictionaries, and streams built bit by bit. */
  const streams = fc.oneof(
    fc.record({ plan: fc.oneof(validPlans, nearlyValidPlans) }),
    often(
      3,
      fc.record({
        format: fc.constantFrom(...FORMAT_NAMES),
        parts: fc.array(recipes(600), { maxLength: 3 }),
        level: fc.nat(2),
        isFancy: fc.boolean(),
      }),
    ),
  );

  function makeStream({ plan, format = 'raw', parts, level, isFancy }) {
    if (plan) return [format, buildStream(plan)];
    const header = {
      filename: 'name',
      comment: '',
      extra: hex('0102030405'),
      mtime: 2 ** 32 - 5,
      text: true,
      headerCrc: true,
    };
    const compress = new Compress({
      format,
      level,
      ...(isFancy && (format === 'gzip' ? { header } : { dictionary: DICTIONARY })),
    });
    return [
      format,
      concat(...parts.map((part) => feed(compress, cook(part), 'full')), feed(compress, DICTIONARY, 'finish'), [1, 2]),
    ];
  }

  const inflateCalls = fc.oneof(
    often(30, call('inflate', amounts, amounts, fc.nat(7))),
    often(4, call('inflateMark')),
    often(3, call('inflateSetDictionary', dictionaries)),
    often(2, call('inflateSync', amounts, fc.constant(0))),
    call('inflateSyncPoint'),
    call('inflateGetDictionary'),
    call('inflateCopy'),
    call('inflateValidate', fc.nat(1)),
    call('inflatePrime', fc.integer({ min: -1, max: 17 }), fc.nat(0xffff)),
    fc.oneof(call('inflateReset'), call('inflateReset2', fc.constantFrom(-15, 15, 31, 47, 7, 48))),
  );

  property(
    'inflate gives the same codes, counters, data_type, adler, msg and bytes',
    500,
    {
      source: streams,
      mutations: fc.oneof(often(3, fc.constant([])), mutations),
      windowChoice: fc.nat(5),
      headerRoom: fc.integer({ min: 1, max: 8 }),
      calls: fc.array(inflateCalls, { maxLength: 60, size: 'max' }),
    },
    async ({ source, mutations, windowChoice, headerRoom, calls }) => {
      const [format, stream] = makeStream(source);
      const windowBits =
        { raw: [-15], zlib: [15, 15, 15, 47, 47, 31], gzip: [31, 31, 16, 47, 32, 15] }[format][windowChoice] ?? -15;
      const script = [
        ['inflateInit2', windowBits],
        ['inflateGetHeader', headerRoom],
        ...calls,
        ['inflateEnd'],
        ['inflateMark'],
      ];
      // docs/zstream.md lists the differences that these rules step around.
      const rows = await playBoth(mutate(stream, mutations), script, ([name], played) => {
        const sinceReset = played.slice(
          played.findLastIndex(([[name], { result }]) => /Init|Reset/.test(name) && !result),
        );
        const has = (name, result) =>
          sinceReset.some(([[called], ours]) => called === name && (result === undefined || ours.result === result));
        const isRaw = sinceReset[0]?.[0][1] === -15;
        const isOver = has('inflate', z.Z_STREAM_END) || has('inflate', z.Z_DATA_ERROR);
        const heldBits = (sinceReset.findLast(([[name]]) => name === 'inflate')?.[1].data_type ?? 0) & 63;
        if (name === 'inflatePrime') return isRaw && !has('inflate') && !has('inflatePrime') && !has('inflateSync');
        if (name === 'inflateValidate') return !has('inflateSync');
        if (name === 'inflateSync')
          return windowBits % 16 !== 0 && heldBits < 8 && !has('inflatePrime') && (isRaw || !isOver);
        if (name === 'inflateSetDictionary') return isRaw ? !isOver : !has('inflateSetDictionary', z.Z_OK);
        if (name === 'inflateGetDictionary')
          return !isOver && (isRaw || !sinceReset.some(([, ours]) => ours.data_type & 64));
        return !isOver || !/Mark|SyncPoint/.test(name);
      });

      let uncounted = 0;
      for (const [index, [next, ours, theirs]] of rows.entries()) {
        // zlib leaves the bytes of a call that ends in Z_NEED_DICT out of total_in.
        if (next[0].includes('Reset') && ours.result === z.Z_OK) uncounted = 0;
        if (theirs.result === z.Z_NEED_DICT && next[0] === 'inflate')
          uncounted += theirs.position - rows[index - 1][2].position;
        const expected = { ...theirs, total_in: theirs.total_in + uncounted };
        // Only inflate defines data_type, and not after an error.
        if (
          next[0] !== 'inflate' ||
          ours.result === z.Z_DATA_ERROR ||
          ours.result === z.Z_NEED_DICT ||
          ours.result === z.Z_STREAM_ERROR
        )
          expected.data_type = ours.data_type;
        expect(ours, `call ${index}: ${next}`).toEqual(expected);
      }
    },
  );

  const levels = fc.integer({ min: -2, max: 10 });
  const deflateCalls = fc.oneof(
    often(
      20,
      call(
        'deflate',
        amounts,
        fc.oneof(often(9, fc.constant(AMPLE)), fc.constant(0)),
        fc.constantFrom(0, 0, 0, 0, 1, 2, 2, 3, 4, 5, 6),
      ),
    ),
    // Empty writes and flushes with nothing new, of which zlib repeats some and skips others.
    often(14, call('deflate', fc.constant(0), fc.constant(AMPLE), fc.constantFrom(0, 0, 1, 2, 2, 2, 3, 5))),
    often(3, call('deflateParams', amounts, fc.constant(AMPLE), levels, fc.constantFrom(0, 0, 0, 1, 2, 3, 4, 5))),
    often(2, call('deflateSetDictionary', dictionaries)),
    call('deflateTune', fc.nat(40), fc.nat(258), fc.nat(258), fc.integer({ min: 1, max: 500 })),
    call('deflateCopy'),
    call('deflateReset'),
  );

  property(
    'deflate gives the same codes, counters, data_type and adler, and a stream that decodes alike',
    400,
    {
      recipe: recipes(1500),
      init: call(
        'deflateInit2',
        levels,
        fc.constantFrom(8, 8, 8, 8, 8, 7),
        fc.constantFrom(15, 15, -15, -15, 31, 31, 8, -8, 24, 16),
        fc.constantFrom(8, 8, 9, 0),
        fc.nat(4),
      ),
      calls: fc.array(deflateCalls, { maxLength: 25, size: 'max' }),
    },
    async ({ recipe, init, calls }) => {
      const format = init[3] < 0 ? 'raw' : init[3] > 15 ? 'gzip' : 'zlib';
      // Where zlib's own blocks end shows in data_type, and with a small window they end early.
      const input = cook(recipe).subarray(0, init[3] === 8 ? 200 : undefined);
      const rows = await playBoth(input, [init, ...calls, ['deflateEnd']], ([name], played) => {
        const isFresh = played
          .slice(played.findLastIndex(([[name]]) => /Init|Reset/.test(name)) + 1)
          .every(([[name]]) => /Tune|Copy/.test(name));
        return name !== 'deflateSetDictionary' || isFresh;
      });

      // zlib judges only the literals that it wrote, so bytes that its history already held can go unseen, and
      // tuning may end our block.
      const hasHiddenBytes = rows.some(
        ([next]) =>
          /Dictionary|Tune/.test(next[0]) || (next[next[0] === 'deflateParams' ? 3 : 1] === 0 && next[0] !== 'deflate'),
      );
      let [streams, dictionary] = [['', ''], undefined];
      for (const [index, [next, ours, theirs]] of rows.entries()) {
        const comparable = ({ result, position, total_in, adler, data_type }) => [
          result,
          position,
          total_in,
          adler,
          hasHiddenBytes || data_type,
        ];
        expect(comparable(ours), `call ${index}: ${next}`).toEqual(comparable(theirs));
        if (next[0] === 'deflateReset') [streams, dictionary] = [['', ''], undefined];
        if (next[0] === 'deflateSetDictionary' && ours.result === z.Z_OK) dictionary = hex(next[1]);
        streams = [streams[0] + ours.output, streams[1] + theirs.output];
        if (next[0] !== 'deflate' || ours.result < 0 || [z.Z_NO_FLUSH, z.Z_BLOCK].includes(next[3])) continue;
        if ([z.Z_SYNC_FLUSH, z.Z_FULL_FLUSH].includes(next[3])) {
          expect([ours.output.slice(-8), theirs.output.slice(-8)], `call ${index}: ${next}`).toEqual([
            '0000ffff',
            '0000ffff',
          ]);
        }
        expect(Boolean(ours.output), `call ${index}: ${next}`).toBe(Boolean(theirs.output));
        const options = { dictionary, ...(ours.result === z.Z_OK && UNFINISHED) };
        expect(FORMATS[format].nodeDecode(hex(streams[0]), options)).toEqual(
          FORMATS[format].nodeDecode(hex(streams[1]), options),
        );
        expect(ours.total_out).toBe(streams[0].length / 2);
      }
    },
  );
});

property(
  'deflateBound and compressBound are never exceeded',
  250,
  {
    recipe: recipes(40_000),
    isNoise: fc.boolean(),
    level: fc.nat(9),
    windowBits: fc.oneof(fc.constant(15), fc.integer({ min: 9, max: 15 })),
    wrapper: fc.nat(2),
    memLevel: fc.oneof(fc.constant(8), fc.integer({ min: 1, max: 9 })),
    strategy: fc.nat(4),
  },
  ({ recipe, isNoise, level, windowBits, wrapper, memLevel, strategy }) => {
    const input = isNoise ? noise(cook(recipe).length) : cook(recipe);
    const stream = new z.ZStream();
    z.deflateInit2(
      stream,
      level,
      z.Z_DEFLATED,
      [-windowBits, windowBits, windowBits + 16][wrapper],
      memLevel,
      strategy,
    );
    if (wrapper === 1) z.deflateSetDictionary(stream, DICTIONARY);
    if (wrapper === 2)
      z.deflateSetHeader(stream, Object.assign(new z.GZheader(), { name: 'a long enough name', hcrc: level & 1 }));
    const bound = z.deflateBound(stream, input.length);
    Object.assign(stream, { input, avail_in: input.length, output: new Uint8Array(bound), avail_out: bound });
    expect(z.deflate(stream, z.Z_FINISH)).toBe(z.Z_STREAM_END);

    const room = { value: z.compressBound(input.length) };
    const output = new Uint8Array(room.value);
    expect(z.compress2(output, room, input, input.length, level)).toBe(z.Z_OK);
    expect(nodeZlib.inflateSync(output.subarray(0, room.value))).toEqual(input);
  },
);
