import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as root from '../../src/index.js';
import * as native from '../../src/mem/native/index.js';
import * as withoutHost from '../../src/mem/native/without-host.js';
import { outcome } from '../support/damage.js';
import { concat, cook, hex, prose, recipes } from '../support/data.js';
import { decodingCases, verdictsOn } from '../support/native-cases.js';
import { FORMAT_NAMES, FORMATS, STRATEGIES } from '../support/formats.js';
import { property } from '../support/property.js';

const text = prose(50_000);

test('input too long for the host is left to our engine', () => {
  // The pages are never touched, and the limit stops our engine early. The host would return an empty stream.
  expect(() => native.gzip(new Uint8Array(2 ** 32), { maxOutputLength: 100 })).toThrow('output exceeds 100 bytes');
});

property("/native gives the root's verdicts, outputs and errors", 1500, decodingCases, (input) => {
  const [theirs, ours] = verdictsOn(input, native, root);
  expect(theirs).toEqual(ours);
});

property(
  'what /native writes decodes, with our header',
  200,
  {
    recipe: recipes(20_000),
    format: fc.constantFrom(...FORMAT_NAMES),
    options: fc.record(
      {
        level: fc.nat(10),
        strategy: fc.constantFrom(...STRATEGIES),
        windowBits: fc.constantFrom(8, 9, 15),
        memLevel: fc.constantFrom(1, 9),
        dictionary: fc.constant(text),
        header: fc.constant({ filename: 'é', headerCrc: true }),
        output: fc.constant(new Uint8Array(200_000)),
      },
      { requiredKeys: [] },
    ),
  },
  ({ recipe, format, options }) => {
    const { encode, decode } = FORMATS[format];
    const data = cook(recipe);
    const { dictionary, windowBits } = options;
    if (format === 'gzip' && dictionary) return void expect(() => native.gzip(data, options)).toThrow('no dictionary');
    const packed = native[encode.name](data, options).slice();
    expect(decode(packed, { dictionary, windowBits })).toEqual(data);
    const headerLength = format !== 'gzip' ? 0 : options.header ? 15 : 10;
    expect(packed.subarray(0, headerLength)).toEqual(encode(data, options).subarray(0, headerLength));
  },
);

test("the bytes are the host's, in a plain array of their own", () => {
  const packed = native.deflateRaw(text);
  expect([packed, packed.constructor, packed.buffer.byteLength]).toEqual([
    nodeZlib.deflateRawSync(text),
    Uint8Array,
    packed.length,
  ]);
  expect(packed).not.toEqual(root.deflateRaw(text));
  expect(native.gzip('')).toEqual(root.gzip(''));
  expect([native.backend, withoutHost.backend, Object.keys(withoutHost).sort()]).toEqual([
    'host',
    'typescript',
    Object.keys(native).sort(),
  ]);
});

test.for([65_535, 65_536])('a name of %i bytes gets our verdict', (length) => {
  const stream = concat(hex('1f8b0808000000000003'), Array(length).fill(97), hex('00 0300 0000000000000000'));
  expect(outcome(() => native.gunzip(stream), 'message')).toEqual(outcome(() => root.gunzip(stream), 'message'));
});

test.for([[{ level: -1 }], [{ verify: 1 }], [{ to: 'string' }], [{ maxOutputLength: 5 }], [null], [{}, () => {}]])(
  'misuse %j gets our error',
  (args) => {
    for (const name of ['gzip', 'gunzip']) {
      const [theirs, ours] = [native, root].map((library) =>
        outcome(() => void library[name](root.gzip('some text'), ...args), 'name', 'message'),
      );
      expect(theirs).toEqual(ours);
    }
  },
);
