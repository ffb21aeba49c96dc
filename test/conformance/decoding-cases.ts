import { EMPTY, hex, utf8 } from '../support/data.js';
import { DICTIONARY, join } from './samples.js';

// What is right for a decoder, written once. Besides its `input`, `options` and `expected` outcome, a case may have:
//
// - `formats`, if it is not for all.
// - `orElse`, another outcome that is as right.
// - `abort`, the moment at which the call's signal aborts.
// - `follows`, the bytes after the first stream.
// - `indexed`, the file as it was when an index was made of it. By default that is the input.
// - `outdatesIndex`, if the change since then is one that makes it another file.
// - `lacksEndMarker`, `hasInnerPadding` and `isMixed` (BGZF, then other gzip), for the differences that turn on them.

const GZIP = 'gzip bgzf';
const NOT_GZIP = 'zlib raw deflate64';
const CHECKSUMMED = 'gzip bgzf zlib';
const WITH_DICTIONARY = 'zlib raw';

const ZEROS = new Uint8Array(512);
const JUNK = utf8('junk');
const INVALID_TEXT = hex('61 ff 62');

const gives = (bytes, as) => ({ bytes, as });
/** Without an `offset`, every row must report the one that a stream does. */
const fails = (error, bytes, offset) => ({ error, bytes, offset });

function flipped(bytes, at) {
  const copy = bytes.slice();
  copy[at] ^= 1;
  return copy;
}

/** What may follow a stream, under each value of `trailing`. */
function whatFollows({ file, data, checksumAt, compress }) {
  const twice = join(data, data);
  const [one, both] = [gives(data), gives(twice)];
  const trails = (skipped = 0) => fails('TRAILING_DATA', data, file.length + skipped);
  const cut = (length) => fails('TRUNCATED', data, file.length + length);
  const damaged = fails('BAD_CHECKSUM', twice);
  const stale = (indexed) => ({ indexed, outdatesIndex: true });

  // prettier-ignore
  const table = [
    // What follows              Its bytes                  Formats   'padding'    'reject'  'ignore'
    ['nothing',                  EMPTY,                     '',       one,         one,      one],
    ['zeros',                    ZEROS,                     '',       one,         trails(), one],
    ['a line break',             utf8('\r\n'),              '',       one,         trails(), one],
    ['junk',                     JUNK,                      '',       trails(),    trails(), one],
    ['zeros and junk',           join(ZEROS, JUNK),         '',       trails(512), trails(), one],
    ['another stream',           file,                      NOT_GZIP, trails(),    trails(), one],
    ['another member',           file,                      GZIP,     both,        both,     both],
    ['a plain member',           compress(),                'bgzf',   both,        both,     both,    { isMixed: true }],
    ['zeros and another member', join(ZEROS, file),         GZIP,     both,        trails(), one,     { hasInnerPadding: true }],
    ['a damaged member',         flipped(file, checksumAt), GZIP,     damaged,     damaged,  damaged, stale(join(file, file))],
    ['a cut header',             hex('1f 8b 08'),           GZIP,     cut(3),      cut(3),   cut(3),  stale(file)],
    ['a lone 1f',                hex('1f'),                 GZIP,     cut(1),      cut(1),   one],
  ];
  return table.flatMap(([what, follows, formats, padding, reject, ignore, facts]) => {
    const shared = { formats, follows, input: join(file, follows), ...facts };
    return [
      { ...shared, name: `followed by ${what}`, expected: padding },
      { ...shared, name: `followed by ${what}, 'reject'`, options: { trailing: 'reject' }, expected: reject },
      { ...shared, name: `followed by ${what}, 'ignore'`, options: { trailing: 'ignore' }, expected: ignore },
    ];
  });
}

function cuts({ file, data, lastBlock, endMarkerAt, decodeCut }) {
  const cutAt = (length, bytes = decodeCut(file.subarray(0, length))) => ({
    input: file.subarray(0, length),
    indexed: file,
    outdatesIndex: true,
    expected: fails('TRUNCATED', bytes, length),
  });
  const unmarked = {
    formats: 'bgzf',
    input: file.subarray(0, endMarkerAt),
    lacksEndMarker: true,
    expected: gives(data),
  };
  return [
    { name: 'empty', ...cutAt(0, EMPTY) },
    { name: 'cut after one byte', ...cutAt(1, EMPTY) },
    { name: 'cut in a block', ...cutAt(lastBlock.at + 300) },
    { name: "cut in a block, 'ignore'", ...cutAt(lastBlock.at + 300), options: { trailing: 'ignore' } },
    { name: 'cut in the trailer', formats: CHECKSUMMED, ...cutAt(file.length - 1, data) },
    {
      name: 'cut in the trailer, unverified',
      formats: CHECKSUMMED,
      ...cutAt(file.length - 1, data),
      options: { verify: false },
    },
    { name: 'no end marker', ...unmarked },
    { name: 'no end marker, none required', ...unmarked, options: { requireEnd: false } },
    { name: 'zeros in place of the end marker', ...unmarked, input: join(unmarked.input, ZEROS) },
  ];
}

function damage({ format, file, data, lastBlock, checksumAt }) {
  const badChecksum = { formats: CHECKSUMMED, input: flipped(file, checksumAt), indexed: file, outdatesIndex: true };
  const reservedBlockType = file.with(lastBlock.at, file[lastBlock.at] | 0b110);
  // This byte is zlib's check of its header, and gzip's method.
  const badHeader = flipped(file, format === 'zlib' ? 1 : 2);
  return [
    {
      name: 'a bad header',
      formats: CHECKSUMMED,
      input: badHeader,
      indexed: file,
      expected: fails('BAD_HEADER', EMPTY),
    },
    {
      name: 'a bad block',
      input: reservedBlockType,
      indexed: file,
      expected: fails('BAD_DATA', data.subarray(0, lastBlock.before), lastBlock.at + 1),
    },
    { name: 'a bad checksum', ...badChecksum, expected: fails('BAD_CHECKSUM', data) },
    { name: 'a bad checksum, unverified', ...badChecksum, options: { verify: false }, expected: gives(data) },
    {
      name: 'a bad size',
      ...badChecksum,
      formats: GZIP,
      input: flipped(file, checksumAt + 4),
      expected: fails('BAD_CHECKSUM', data),
    },
    {
      name: 'a bad checksum, then a good member',
      formats: GZIP,
      input: join(badChecksum.input, file),
      indexed: join(file, file),
      expected: fails('BAD_CHECKSUM', data),
    },
    {
      name: 'a member added after indexing',
      formats: GZIP,
      input: join(file, file),
      follows: file,
      indexed: file,
      outdatesIndex: true,
      expected: gives(join(data, data)),
    },
  ];
}

function limits({ file, data }) {
  const over = (limit, all = data) => fails('OUTPUT_LIMIT', all.subarray(0, limit));
  const { length } = data;
  return [
    ...['maxOutput', 'maxOutputLength'].flatMap((name) => [
      { name: `${name} just enough`, options: { [name]: length }, expected: gives(data) },
      { name: `${name} one short`, options: { [name]: length - 1 }, expected: over(length - 1) },
    ]),
    { name: 'maxOutput 0', options: { maxOutput: 0 }, expected: over(0) },
    { name: 'the lower of two limits', options: { maxOutput: length, maxOutputLength: 1000 }, expected: over(1000) },
    {
      name: 'maxOutput across members',
      formats: GZIP,
      input: join(file, file),
      follows: file,
      options: { maxOutput: length + 10 },
      expected: over(length + 10, join(data, data)),
    },
    {
      name: 'output just enough',
      options: { output: new Uint8Array(length) },
      expected: gives(data, 'a view of output'),
    },
    { name: 'output one short', options: { output: new Uint8Array(length - 1) }, expected: over(length - 1) },
    {
      name: 'maxOutput below output',
      options: { output: new Uint8Array(length), maxOutput: 1000 },
      expected: over(1000),
    },
  ];
}

function otherOptions({ format, data, compress }) {
  const primed = WITH_DICTIONARY.includes(format) && compress({ dictionary: DICTIONARY });
  const smallWindow = { formats: 'gzip zlib raw', options: { windowBits: 9 } };
  return [
    { name: 'encoding', options: { encoding: 'utf-8' }, expected: gives(data, 'text') },
    {
      name: 'invalid text',
      input: compress({}, INVALID_TEXT),
      options: { encoding: 'utf-8' },
      expected: { ...fails('BAD_DATA', INVALID_TEXT), orFewer: true },
    },
    {
      name: 'invalid text, lossy',
      input: compress({}, INVALID_TEXT),
      options: { encoding: 'utf-8', lossy: true },
      expected: gives(utf8('a\ufffdb'), 'text'),
    },
    { name: 'an unknown option', options: { colour: 'red' }, expected: gives(data) },
    {
      name: 'a dictionary',
      formats: WITH_DICTIONARY,
      input: primed,
      options: { dictionary: DICTIONARY },
      expected: gives(data),
    },
    { name: 'a missing dictionary', formats: 'zlib', input: primed, expected: fails('NEED_DICTIONARY', EMPTY) },
    {
      name: 'a wrong dictionary',
      formats: 'zlib',
      input: primed,
      options: { dictionary: JUNK },
      expected: fails('NEED_DICTIONARY', EMPTY),
    },
    { name: 'a window that is enough', ...smallWindow, input: compress({ windowBits: 9 }), expected: gives(data) },
    {
      name: 'a window that is too small',
      ...smallWindow,
      expected: { ...fails('BAD_DATA', data), orFewer: true },
    },
  ];
}

export const aborts = (data) => [
  { name: 'aborted before the call', abort: 'before the call', expected: fails('AbortError', EMPTY) },
  { name: 'aborted just after the call', abort: 'just after the call', expected: fails('AbortError', EMPTY) },
  {
    name: 'aborted at its first output',
    abort: 'at its first output',
    expected: { ...fails('AbortError', data), orFewer: true },
    orElse: { bytes: data, chunkCount: 1 },
  },
  { name: 'never aborted', abort: 'never', expected: gives(data) },
];

/** Each of `options` is refused with `error`, before any output. */
export const refusals = (error, options, formats) =>
  options.map((one) => ({
    name: `misuse: ${JSON.stringify(one)}`,
    formats,
    options: one,
    expected: fails(error, EMPTY),
  }));

const MISUSE = [
  ...refusals('RangeError', [
    { maxOutput: -1 },
    { maxOutputLength: -1 },
    { windowBits: 7 },
    { trailing: 'all' },
    { threads: 0 },
  ]),
  ...refusals('RangeError', [{ encoding: 'no such' }]),
  ...refusals('TypeError', [
    { maxOutput: '9' },
    { verify: 'no' },
    { output: [] },
    { onProgress: 1 },
    { requireEnd: 'no' },
  ]),
  ...refusals('TypeError', [{ dictionary: 7 }], WITH_DICTIONARY),
  // These are other libraries' options, and ignoring one would change the result.
  ...refusals('TypeError', [{ to: 'string' }, { toText: true }, { out: [] }, { info: true }]),
];

/** One case of each kind, for the rows that are too slow for all. */
export const ESSENTIAL = [
  'followed by another member',
  'followed by junk',
  "followed by junk, 'ignore'",
  'cut in a block',
  'a bad checksum',
  'a bad checksum, unverified',
  'maxOutput one short',
  'output one short',
  'encoding',
  'a dictionary',
  'a window that is too small',
  'aborted just after the call',
  'aborted at its first output',
  'misuse: {"maxOutput":-1}',
];

export const decodingCases = (sample) =>
  [whatFollows, cuts, damage, limits, otherOptions]
    .flatMap((cases) => cases(sample))
    .concat(aborts(sample.data), MISUSE)
    .map((one) => ({ input: sample.file, ...one }));
