import { EMPTY, noise, prose } from '../support/data.js';
import { aborts, refusals } from './decoding-cases.js';
import { DICTIONARY, join, remembered, SHORT } from './samples.js';

// What is right for an encoder, written once. Unless a case expects an error, node:zlib must decode the output to the
// input, and the bytes must be the root one-shot's. `shows(output)` proves that an option had its effect.

const NOT_BGZF = 'gzip zlib raw';

/** More than a stored block or a BGZF block holds. */
const NOISE = noise(66_000);

/** With `rsyncable`, this has a point at which the encoder restarts. */
const RESTARTING = prose(40_000);
const withRestart = remembered((data) => join(data, RESTARTING));

/** One case of each kind, for the rows that are too slow for all. */
export const ESSENTIAL = [
  'no data',
  'level 1',
  'a dictionary',
  'a header',
  'rsyncable',
  'maxOutputLength one short',
  'aborted just after the call',
  'misuse: {"level":13}',
];

/** `usual` is what the row makes of `data` without options. */
export function encodingCases(data, usual) {
  const isLarger = (output) => output.length > usual.length;
  const tooLong = { error: 'OUTPUT_LIMIT', bytes: EMPTY };
  const header = { filename: 'a.txt', mtime: 0x01020304 };
  const hasHeader = (output) => output[4] === 4 && Buffer.from(output).toString('latin1', 10, 16) === 'a.txt\0';
  /** A restart ends in an empty stored block. */
  const hasRestarts = (output) => Buffer.from(output).includes('0000ffff', 'hex');

  return [
    { name: 'no options' },
    { name: 'no data', input: EMPTY },
    { name: 'noise', input: NOISE },
    { name: 'an unknown option', options: { colour: 'red' } },

    { name: 'level 0', options: { level: 0 }, shows: (output) => output.length > data.length },
    { name: 'level 1', options: { level: 1 }, shows: isLarger },
    { name: 'level 9', input: SHORT, options: { level: 9 } },
    { name: 'level 12', input: SHORT, options: { level: 12 } },
    { name: 'only literals', options: { strategy: 'huffman-only' }, shows: isLarger },
    { name: 'fixed codes', options: { strategy: 'fixed' }, shows: isLarger },
    { name: 'a small window', options: { windowBits: 9 }, shows: isLarger },
    { name: 'little memory', options: { memLevel: 1 }, shows: isLarger },
    {
      name: 'a dictionary',
      formats: 'zlib raw',
      options: { dictionary: DICTIONARY },
      shows: (output) => output.length < usual.length,
    },
    { name: 'a header', formats: 'gzip', options: { header }, shows: hasHeader },
    {
      name: 'rsyncable',
      formats: NOT_BGZF,
      input: withRestart(data),
      options: { rsyncable: true },
      shows: hasRestarts,
    },

    {
      name: 'output just enough',
      options: { output: new Uint8Array(usual.length) },
      expected: { bytes: data, as: 'a view of output' },
    },
    { name: 'output one short', options: { output: new Uint8Array(usual.length - 1) }, expected: tooLong },
    { name: 'maxOutputLength just enough', options: { maxOutputLength: usual.length } },
    { name: 'maxOutputLength one short', options: { maxOutputLength: usual.length - 1 }, expected: tooLong },

    ...aborts(data),

    ...refusals('RangeError', [
      { level: 13 },
      { windowBits: 7 },
      { memLevel: 10 },
      { strategy: 'best' },
      { threads: 0 },
    ]),
    ...refusals('RangeError', [{ maxOutputLength: -1 }]),
    ...refusals('TypeError', [{ level: 'best' }, { output: [] }, { onProgress: 1 }]),
    ...refusals('TypeError', [{ rsyncable: 'yes' }], NOT_BGZF),
    ...refusals('RangeError', [{ header: { filename: 'a\0b' } }], 'gzip'),
    ...refusals('TypeError', [{ dictionary: new Uint8Array(1) }], 'gzip bgzf'),
    ...refusals('TypeError', [{ header }, { rsyncable: true }], 'bgzf'),
    // These are other libraries' options, and ignoring one would change the result.
    ...refusals('TypeError', [{ to: 'string' }, { out: [] }, { info: true }]),
    ...refusals('TypeError', [{ raw: true }], 'gzip bgzf zlib'),
    ...refusals('TypeError', [{ gzip: true }], 'zlib raw'),
    ...refusals('TypeError', [{ filename: 'a' }, { mtime: 1 }, { header: { name: 'a' } }], 'gzip'),
  ].map(({ input = data, expected = { bytes: input }, ...rest }) => ({
    input,
    expected: expected.error ? expected : { ...expected, sameAs: 'the one-shot' },
    ...rest,
  }));
}
