// Our Node streams and node:zlib's, driven through the same calls.
import { Writable } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import nodeZlib from 'node:zlib';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import compat from '../../src/compat/zlib/index.js';
import * as node from '../../src/stream/node/index.js';
import { concat, EMPTY, prose } from '../support/data.js';
import { FORMATS, UNFINISHED } from '../support/formats.js';
import { property } from '../support/property.js';

const text = prose(3000);
const CREATORS = {
  raw: ['createDeflateRaw', 'createInflateRaw'],
  zlib: ['createDeflate', 'createInflate'],
  gzip: ['createGzip', 'createGunzip'],
};

const step = fc.oneof(
  { arbitrary: fc.tuple(fc.constant('write'), fc.constantFrom(0, 1, 30, 700)), weight: 4 },
  { arbitrary: fc.tuple(fc.constant('flush'), fc.constantFrom(1, 2, 3, 5)), weight: 2 },
  { arbitrary: fc.constant(['settle']), weight: 2 },
  fc.tuple(fc.constant('params'), fc.integer({ min: 0, max: 5 }), fc.nat(4)),
  fc.constantFrom(['pause'], ['resume'], ['unpipe'], ['reset']),
);

/** Returns the events and callbacks in order, and the output of each stream between resets. */
async function play(library, creator, input, { steps, ending, options }) {
  const stream = library[creator](options);
  const log = [];
  const outputs = [EMPTY];
  const keep = (chunk) => void outputs.push(concat(outputs.pop(), chunk));
  const sink = new Writable({ write: (chunk, _, done) => done(keep(chunk)) });
  let isPiped = true;
  let offset = 0;
  let unanswered = 0;
  const callback = (name) => {
    unanswered++;
    return (error) => void (unanswered--, error || log.push(name));
  };
  const settle = async () => {
    while (unanswered && !stream.destroyed) await setImmediate();
    await setImmediate();
  };
  const resume = () => (isPiped ? stream : stream.removeAllListeners('data').on('data', keep)).resume();

  for (const event of ['finish', 'end', 'close', 'error']) stream.on(event, () => log.push(event));
  stream.pipe(sink);
  for (const [index, [name, ...args]] of steps.entries()) {
    if (name === 'write') stream.write(input.subarray(offset, (offset += args[0])), callback(`write ${index}`));
    else if (name === 'flush') stream.flush(args[0], callback(`flush ${index}`));
    else if (name === 'settle') await settle();
    else if (name === 'pause') stream.pause();
    else if (name === 'resume') resume();
    else if (name === 'unpipe') isPiped = !stream.unpipe(sink);
    // node:zlib is safe to change only while it is idle, and flushes only for a change.
    else if (name === 'params' && !log.includes('params'))
      await settle().then(() => (stream.params(...args, callback('params')), settle()));
    else if (name === 'reset') {
      resume().flush(2, callback('before reset'));
      await settle();
      stream.reset();
      outputs.push(EMPTY);
      offset = 0;
    }
  }

  resume();
  if (ending === 'destroy') await settle().then(() => stream.destroy());
  else stream.end(ending === 'cut' ? undefined : input.subarray(offset));
  if (ending === 'end and flush') stream.flush(2, callback('late flush'));
  while (!stream.closed) await setImmediate();
  await setTimeout(0);
  return { log, outputs, bytesWritten: stream.bytesWritten };
}

describe.for([
  ['/node', node],
  ['/compat/zlib', compat],
])('%s', ([, library]) => {
  const arbitraries = {
    format: fc.constantFrom(...Object.keys(CREATORS)),
    steps: fc.array(step, { maxLength: 10 }),
    ending: fc.constantFrom('end', 'cut', 'end and flush', 'destroy'),
    options: fc.record(
      { flush: fc.constantFrom(0, 2, 3), finishFlush: fc.constantFrom(2, 4), chunkSize: fc.constantFrom(64, 9999) },
      { requiredKeys: [] },
    ),
  };
  const both = (creator, input, plan) => Promise.all([library, nodeZlib].map((one) => play(one, creator, input, plan)));

  property(
    'encoders answer calls in the order of node:zlib, and write the same data',
    150,
    arbitraries,
    async (plan) => {
      const [ours, theirs] = await both(CREATORS[plan.format][0], text, plan);
      expect([ours.log, ours.bytesWritten]).toEqual([theirs.log, theirs.bytesWritten]);
      const decoded = ({ outputs }) =>
        // How much a destroyed encoder had written is its own affair.
        outputs
          .slice(0, plan.ending === 'destroy' ? -1 : undefined)
          .map((output) => FORMATS[plan.format].nodeDecode(output, UNFINISHED));
      expect(decoded(ours)).toEqual(decoded(theirs));
    },
  );

  property(
    'decoders answer calls in the order of node:zlib, and give the same data',
    150,
    arbitraries,
    async (plan) => {
      const [ours, theirs] = await both(CREATORS[plan.format][1], FORMATS[plan.format].nodeEncode(text), plan);
      if (theirs.log.includes('error')) {
        // node:zlib drops what it decoded in the failing call, and may say 'finish' first.
        expect(ours.log.slice(-2)).toEqual(['error', 'close']);
        if (library === compat) expect(ours.log).toEqual(theirs.log);
        else expect(ours.log).not.toContain('finish');
      } else {
        expect(ours).toEqual(theirs);
      }
    },
  );
});
