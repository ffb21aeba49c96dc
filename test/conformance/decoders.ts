import { join } from 'node:path';
import { promisify } from 'node:util';
import * as z from '../../src/compat/zstream/index.js';
import { buildIndex, GzIndex, openGzip } from '../../src/seek/index.js';
import { reader } from '../../src/thread/node/index.js';
import { drain } from '../support/async.js';
import { folderWith } from '../support/cli.js';
import { commandRows, rows } from './cell.js';
import { ESSENTIAL } from './decoding-cases.js';
import * as differs from './differences.js';
import * as drive from './drivers.js';
import { bgzipIndexOf, LONG, remembered, SHORT } from './samples.js';

// Every way to decode. `rows` in cell.ts says what the fields mean.

/** Other libraries' options, which are refused, and one that nobody knows, which is ignored. */
const FOREIGN = 'to toText out info colour';
const LIMITS = 'maxOutput maxOutputLength';
const ONE_STREAM = `${LIMITS} ${FOREIGN} verify windowBits dictionary`;
const WHOLE_INPUT = `${ONE_STREAM} trailing`;
const ONE_SHOT = `${WHOLE_INPUT} output encoding`;
const POOL = 'signal onProgress threads';
const SEEK = `${LIMITS} trailing requireEnd signal onProgress colour`;

const DETECTED = 'gzip zlib raw';
const ANY = `${DETECTED} deflate64`;

const ONE_SHOTS = { gunzip: 'gzip bgzf', unzlib: 'zlib', inflateRaw: 'raw', decompress: DETECTED };
const oneShots = [
  rows('.', { ...ONE_SHOTS, inflate64: 'deflate64' }, { takes: ONE_SHOT, run: drive.callOnce }),
  rows('./native', ONE_SHOTS, { takes: ONE_SHOT, run: drive.callOnce }),
  rows(
    '.',
    { Decompress: ANY },
    {
      takes: ONE_STREAM,
      differences: [differs.ONE_STREAM],
      run(Decompress, input, options, { format }) {
        const codec = new Decompress({ ...options, format });
        return drive.betweenBuffers(codec.decompress.bind(codec), input);
      },
    },
  ),
];

const shapes = Object.entries({
  './read': drive.pull,
  './bufread': drive.pull,
  './write': (Shape, input, options) => drive.push((sink) => new Shape(sink, options), input),
}).flatMap(([entry, run]) => [
  rows(entry, { MultiGzDecoder: 'gzip bgzf' }, { takes: WHOLE_INPUT, run }),
  rows(
    entry,
    { GzDecoder: 'gzip', ZlibDecoder: 'zlib', DeflateDecoder: 'raw' },
    { takes: ONE_STREAM, differences: [differs.ONE_STREAM], run },
  ),
]);

const NODE_STREAMS = { createGunzip: 'gzip', createInflate: 'zlib', createInflateRaw: 'raw', createUnzip: 'gzip zlib' };
const streams = [
  rows(
    './web',
    { DecompressionStream: ANY },
    {
      takes: `${WHOLE_INPUT} onProgress`,
      run: (Stream, input, options, { format }) => drive.throughWebStream(new Stream(format, options), input),
    },
  ),
  rows(
    './web',
    { decompressChunks: DETECTED },
    {
      takes: `${WHOLE_INPUT} onProgress`,
      run: (decode, input, options) => decode(drive.chunksOf(input), options),
    },
  ),
  rows('./node', NODE_STREAMS, {
    takes: `${WHOLE_INPUT} signal`,
    givesChunks: true,
    run: (create, input, options) => drive.throughNodeStream(create(options), input),
  }),
];

/** Our index of a file, with a span for each third of a sample. It covers as much of the file as can be decoded. */
const ourIndexOf = remembered(async (file, { data }) => {
  const spacing = data.length / 4;
  const index = await buildIndex(file, { spacing }).catch(() => buildIndex(file, { spacing, trailing: 'ignore' }));
  return Buffer.from(index.toBytes());
});

/** gztool's index is ours without the section of checksums. */
const gztoolIndexOf = (file, sample) =>
  ourIndexOf(file, sample).then((ours) => ours.subarray(0, ours.lastIndexOf('flate2ck')));

/** The routes through a call that takes an index. `indexFor(cell)` gives the index as a file. `misfits` are the ways
 * in which it may fail to fit, and `blindSpots` what a read by it cannot see. */
const INDEX_ROUTES = [
  { route: 'plain', format: 'gzip' },
  { route: 'BGZF', format: 'bgzf' },
  {
    route: 'our index',
    format: 'gzip',
    indexOf: ourIndexOf,
    misfits: [differs.INDEX_MUST_FIT],
    blindSpots: [differs.SPANS_NOT_TRAILERS],
  },
  {
    route: "gztool's index",
    format: 'gzip',
    indexOf: gztoolIndexOf,
    misfits: [differs.INDEX_MUST_FIT],
    blindSpots: [differs.NO_CHECKSUMS],
  },
  {
    route: "bgzip's index",
    format: 'bgzf',
    indexOf: bgzipIndexOf,
    misfits: [differs.INDEX_MUST_FIT, differs.ONLY_BLOCKS],
  },
].map(({ indexOf, ...route }) => ({
  misfits: [],
  blindSpots: [],
  ...route,
  indexFor: ({ input, indexed = input, sample }) => indexOf?.(indexed, sample),
}));

const withIndex = (options, bytes) => (bytes ? { ...options, index: GzIndex.from(bytes) } : options);

const threads = [
  ...[
    ['./thread', 'in place', SHORT],
    ['./thread', 'in a worker', LONG],
    ['./thread for browsers', 'with no workers', SHORT],
  ].map(([entry, route, data]) =>
    rows(
      entry,
      { gunzipAsync: 'gzip', decompressAsync: data === SHORT ? 'zlib raw deflate64' : 'zlib' },
      {
        route,
        data,
        takes: `${ONE_SHOT} ${POOL}`,
        run: (decode, input, options, { format }) =>
          decode(input, format === 'deflate64' ? { ...options, format } : options),
      },
    ),
  ),
  ...[['./thread', ESSENTIAL], ['./thread for browsers']].flatMap(([entry, only]) =>
    INDEX_ROUTES.map(({ route, format, indexFor, misfits }) =>
      rows(
        entry,
        { gunzipParallel: format },
        {
          route,
          only,
          takes: `${SEEK} ${FOREIGN} threads`,
          givesChunks: true,
          differences: [differs.NEEDS_END_MARKER, ...misfits],
          run: async (decode, input, options, cell) => decode(input, withIndex(options, await indexFor(cell))),
        },
      ),
    ),
  ),
  rows(
    './thread',
    { gunzipFile: 'gzip' },
    {
      only: ESSENTIAL,
      takes: WHOLE_INPUT,
      async *run(gunzipFile, input, options) {
        const { output, error } = await reader(gunzipFile(join(folderWith({ input }), 'input'), options), drain);
        yield output;
        if (error) throw error;
      },
    },
  ),
];

const RANDOM_ACCESS = [differs.NEEDS_END_MARKER, differs.CHECKS_BEFORE_IT_GIVES, differs.REFUSES_AT_OPENING];

/** The first pass fills the cache, so that the second, whose output counts, reads from it. */
async function* readTwice(file) {
  await drain(file.chunks());
  for (const { start, end } of file.spans()) yield await file.read(start, end - start);
}

const seek = [
  ...INDEX_ROUTES.flatMap(({ route, format, indexFor, misfits, blindSpots }) =>
    [
      ['chunks', (file) => file.chunks()],
      ['cached reads', readTwice, ESSENTIAL],
    ].map(([way, read, only]) =>
      rows(
        './seek',
        { openGzip: format },
        {
          route: `${route}, ${way}`,
          only,
          takes: SEEK,
          givesChunks: true,
          differences: [...blindSpots, ...misfits, ...RANDOM_ACCESS],
          run: async (open, input, options, cell) =>
            read(await open(input, { spacing: 1000, ...withIndex(options, await indexFor(cell)) })),
        },
      ),
    ),
  ),
  rows(
    './seek',
    { buildIndex: 'gzip bgzf' },
    {
      takes: SEEK,
      differences: RANDOM_ACCESS,
      async run(build, input, options) {
        const index = await build(input, options);
        return (await openGzip(input, { index, trailing: options?.trailing, requireEnd: false })).chunks();
      },
    },
  ),
];

const filesOf = (input, index) => ({ 'a.gz': input, ...(index && { 'a.gz.gzi': index }) });

const commands = [
  commandRows('-d', ANY, {
    route: 'from a pipe',
    differences: [differs.EXIT_STATUS],
    run: (_, stdin, __, { format }) => drive.command(`-d --format ${format}`, { stdin }),
  }),
  commandRows('-d', 'gzip bgzf', {
    route: 'in place',
    differences: [differs.EXIT_STATUS, differs.NO_PARTIAL_FILE],
    run: (_, input) => drive.command('-d @a.gz', { files: filesOf(input), result: 'a' }),
  }),
  commandRows('-t', 'gzip bgzf', {
    differences: [differs.EXIT_STATUS, differs.NO_OUTPUT],
    run: (_, input) => drive.command('-t @a.gz', { files: filesOf(input) }),
  }),
  commandRows('--index', 'gzip bgzf', {
    differences: [differs.NEEDS_END_MARKER, differs.CHECKS_BEFORE_IT_GIVES, differs.EXIT_STATUS, differs.NO_OUTPUT],
    run: (_, input) => drive.command('--index @a.gz', { files: filesOf(input), makes: '.gzi' }),
  }),
  ...INDEX_ROUTES.flatMap(({ route, format, indexFor, misfits, blindSpots }) => {
    const running = (args) => async (_, input, __, cell) =>
      drive.command(`${args} @a.gz`, { files: filesOf(input, await indexFor(cell)) });
    return [
      commandRows('-dc -p2', format, {
        route,
        only: format === 'bgzf' && ESSENTIAL,
        differences: [...(route === 'our index' ? blindSpots : []), differs.EXIT_STATUS],
        run: running('-dc -p2'),
      }),
      commandRows('-dc --range', format, {
        route,
        differences: [
          ...blindSpots,
          ...misfits,
          differs.NEEDS_END_MARKER,
          differs.CHECKS_BEFORE_IT_GIVES,
          differs.EXIT_STATUS,
        ],
        run: running('-dc --range 0:'),
      }),
    ];
  }),
];

const C_API = [differs.ONE_STREAM, differs.ZLIB_ERRORS];
const UNCOMPRESS = [differs.ONE_STREAM, differs.UNCOMPRESS_ERRORS];
const inflating = (inflate, input, _, { format }) =>
  drive.throughZStream((strm) => z.inflateInit2(strm, drive.windowBitsFor(format)), inflate, input);

const cApi = [
  rows('./zstream', { inflate: DETECTED }, { differences: C_API, run: inflating }),
  rows('./compat/pako', { zlibInflate: DETECTED }, { differences: C_API, run: inflating }),
  rows(
    './zstream',
    { uncompress: 'zlib' },
    {
      differences: UNCOMPRESS,
      run: (uncompress, input) => drive.intoBuffer((output, length) => uncompress(output, length, input)),
    },
  ),
  rows(
    './zstream',
    { uncompress2: 'zlib' },
    {
      differences: UNCOMPRESS,
      run: (uncompress, input) =>
        drive.intoBuffer((output, length) => uncompress(output, length, input, { value: input.length })),
    },
  ),
  rows(
    './zstream',
    { inflateBack: 'raw' },
    {
      differences: C_API,
      run: (inflateBack, input) =>
        drive.inOneCall((output) => {
          const strm = Object.assign(new z.ZStream(), { input, avail_in: input.length });
          let written = 0;
          const take = (_, bytes, length) => (output.set(bytes.subarray(0, length), written), (written += length), 0);
          z.inflateBackInit(strm, 15, new Uint8Array(1 << 15));
          return [inflateBack(strm, () => 0, null, take, null), written];
        }),
    },
  ),
];

const DROP_IN_STREAM = [differs.LENIENT_END, differs.ZLIB_ERRORS];
const DROP_IN = [...DROP_IN_STREAM, differs.NOTHING_WITH_AN_ERROR];

const dropIns = [
  rows(
    './compat/zlib',
    { gunzipSync: 'gzip', inflateSync: 'zlib', inflateRawSync: 'raw', unzipSync: 'gzip zlib' },
    {
      takes: 'dictionary maxOutputLength colour',
      differences: DROP_IN,
      run: drive.callOnce,
    },
  ),
  rows(
    './compat/zlib',
    { gunzip: 'gzip', inflate: 'zlib', inflateRaw: 'raw', unzip: 'gzip zlib' },
    {
      takes: 'dictionary maxOutputLength colour',
      differences: DROP_IN,
      run: (decode, input, options = {}) => promisify(decode)(input, options),
    },
  ),
  rows(
    './compat/zlib',
    { ...NODE_STREAMS, Gunzip: 'gzip', Inflate: 'zlib', InflateRaw: 'raw', Unzip: 'gzip zlib' },
    {
      takes: 'dictionary colour',
      differences: DROP_IN_STREAM,
      run: (create, input, options) => drive.throughFlowingStream(create(options), input),
    },
  ),
  rows(
    './compat/pako',
    { inflate: 'gzip zlib', inflateRaw: 'raw' },
    {
      takes: 'colour',
      differences: DROP_IN,
      run: (decode, input, options) => drive.withPakoCodes(() => decode(input, options)),
    },
  ),
  rows(
    './compat/pako',
    { Inflate: 'gzip zlib' },
    { takes: 'colour', differences: DROP_IN, run: drive.throughPakoStream },
  ),
];

export const DECODERS = [oneShots, shapes, streams, threads, seek, commands, cApi, dropIns].flat(2);
