import { once } from 'node:events';
import { inherits, promisify } from 'node:util';
import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import zlib from '../src/compat/zlib/index.js';
import { drain } from './support/async.js';
import { damaged, damages, outcome } from './support/damage.js';
import { concat, cook, prose, recipes } from './support/data.js';
import { property } from './support/property.js';

const text = Buffer.from(prose(3000));
const FIELDS = ['name', 'code', 'errno', 'message'];
const isOtherFormat = (name) => /brotli|zstd/i.test(name);
const PAIRS = [
  ['deflate', 'inflate'],
  ['gzip', 'gunzip'],
  ['deflateRaw', 'inflateRaw'],
  ['gzip', 'unzip'],
  ['deflate', 'unzip'],
];

test("it has node:zlib's names and constants", () => {
  expect(Object.keys(zlib).sort()).toEqual(
    Object.getOwnPropertyNames(nodeZlib)
      .filter((name) => !isOtherFormat(name))
      .sort(),
  );
  const constants = Object.fromEntries(Object.entries(nodeZlib.constants).filter(([name]) => !isOtherFormat(name)));
  expect([zlib.constants, zlib.codes]).toEqual([{ ...constants, ZLIB_VERNUM: 0x1310 }, { ...nodeZlib.codes }]);
});

property(
  "decoders give node:zlib's results and errors",
  600,
  {
    recipe: recipes(3000),
    pair: fc.constantFrom(...PAIRS),
    damage: damages,
    finishFlush: fc.constantFrom(undefined, 2),
  },
  async ({ recipe, pair: [encode, decode], damage, finishFlush }) => {
    const input = damaged(nodeZlib[`${encode}Sync`](cook(recipe)), damage);
    const [ours, theirs] = [zlib, nodeZlib].map((library) =>
      outcome(
        () => {
          const { buffer, engine } = library[`${decode}Sync`](input, { finishFlush, info: true });
          return [Buffer.isBuffer(buffer), buffer, engine.bytesWritten];
        },
        ...FIELDS,
      ),
    );
    // We tell gzip by its first byte. zlib waits for two, and may judge them as a zlib header.
    if (decode === 'unzip' && /unknown compression/.test(theirs.message) && /header check/.test(ours.message)) return;
    expect(ours).toEqual(theirs);
    const later = await promisify(zlib[decode])(input, { finishFlush }).catch(({ message }) => message);
    expect(later).toEqual(theirs.result?.[1] ?? theirs.message);
  },
);

test.for(PAIRS)('%s writes what node:zlib reads, from every kind of input', async ([encode, decode]) => {
  const options = { dictionary: text.subarray(0, 500), level: 9, memLevel: 3, strategy: 1, windowBits: 12 };
  const { buffer } = new Uint8Array(text);
  for (const input of [text, String(text), buffer, new DataView(buffer), new Uint16Array(buffer)]) {
    const packed = zlib[`${encode}Sync`](input, options);
    expect([nodeZlib[`${decode}Sync`](packed, options), zlib[`${decode}Sync`](packed, options)]).toEqual([text, text]);
    expect((await promisify(zlib[encode])(input, { ...options, info: true })).buffer).toEqual(packed);
  }
  expect(await promisify(zlib[encode])('')).toEqual(nodeZlib[`${encode}Sync`](''));
});

const withDictionary = nodeZlib.deflateSync(text, { dictionary: text });
test.for(
  [
    ...['chunkSize', 'flush', 'finishFlush', 'windowBits', 'level', 'memLevel', 'strategy', 'maxOutputLength'].flatMap(
      (name) => ['text', null, -2, Infinity, 0].map((value) => (library) => void library.createGzip({ [name]: value })),
    ),
    (library) => library.createDeflate({ dictionary: 'text' }),
    (library) => library.createDeflate().params('text'),
    (library) => library.createDeflate().params(0, 5),
    ...[undefined, 1, {}, [], Math.max].map((input) => (library) => library.gzipSync(input)),
    (library) => library.gzip('text'),
    (library) => library.inflateSync(withDictionary),
    (library) => library.inflateSync(withDictionary, { dictionary: Buffer.of(1) }),
    (library) => library.inflateSync(nodeZlib.deflateSync(text), { windowBits: 9 }),
    (library) => library.inflateSync(nodeZlib.deflateSync(text), { maxOutputLength: 2999 }),
    ...[['é'], [text, 7], [1], ['', '1'], ['', -1], ['', 0.5]].map((args) => (library) => library.crc32(...args)),
  ].map((call) => [call]),
)('call %# ends as in node:zlib', ([call]) => {
  expect(outcome(() => call(zlib), ...FIELDS)).toEqual(outcome(() => call(nodeZlib), ...FIELDS));
});

test('maxOutputLength limits the callback forms, and not the streams', async () => {
  const [packed, options] = [nodeZlib.gzipSync(text), { maxOutputLength: 9 }];
  await expect(promisify(zlib.gunzip)(packed, options)).rejects.toMatchObject({ code: 'ERR_BUFFER_TOO_LARGE' });
  expect(await drain(zlib.createGunzip(options).end(packed))).toEqual({ output: text });
});

test('the classes work without new, and as the base of either kind of class', async () => {
  function Old() {
    zlib.Gzip.call(this);
  }
  inherits(Old, zlib.Gzip);
  for (const stream of [zlib.Gzip(), new Old(), new (class extends zlib.Gzip {})()]) {
    expect([stream instanceof zlib.Gzip, stream instanceof zlib.Gunzip]).toEqual([true, false]);
    expect(nodeZlib.gunzipSync((await drain(stream.end(text))).output)).toEqual(text);
    expect([stream._closed, stream.bytesRead]).toEqual([true, text.length]);
    expect(() => stream.reset()).toThrow('zlib binding closed');
  }
});

test('flush and close call back at any time', async () => {
  const stream = zlib.createDeflate();
  await promisify(stream.flush).call(stream);
  await promisify(stream.params).call(stream, -1, 0);
  await once(stream.end(), 'finish');
  await promisify(stream.flush).call(stream);
  await new Promise((done) => stream.close(done));
  expect(stream.destroyed).toBe(true);
});

test('the internals that packages reach for work', () => {
  const encoder = new zlib.Gzip();
  const packed = concat(encoder._processChunk(text, 0), encoder._processChunk(Buffer.alloc(0), 4));
  expect(nodeZlib.gunzipSync(packed)).toEqual(text);
  const { _handle: handle, _outBuffer: output } = new zlib.Gunzip();
  expect(handle.writeSync(4, packed, 0, packed.length, output, 5, 4000)).toEqual([0, 1000]);
  expect(output.subarray(5, 3005)).toEqual(text);
  expect(() => handle.writeSync(4, text, 0, 9, output, 0, 9)).toThrow('incorrect header check');
  expect(() => encoder._processChunk(text, 0)).toThrow('stream error');
});
