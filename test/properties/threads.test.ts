import fc from 'fast-check';
import { describe, expect } from 'vitest';
import * as inNode from '../../src/thread/node/index.js';
import * as withoutWorkers from '../../src/thread/web/index.js';
import { rejectionOf } from '../support/async.js';
import { property } from '../support/property.js';
import { byteAt, Log } from '../support/tasks.js';

const module = new URL('../support/tasks.js', import.meta.url);
const expected = (length) => Uint8Array.from({ length }, (_, position) => byteAt(position));
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const places = fc.oneof(fc.nat(3), fc.nat(3000));
const common = {
  options: fc.record({
    bufferSize: fc.oneof(fc.integer({ min: 1, max: 16 }), fc.integer({ min: 1, max: 4000 })),
    queueLength: fc.integer({ min: 1, max: 5 }),
  }),
  length: places,
  step: fc.integer({ min: 1, max: 2000 }),
  callSize: fc.integer({ min: 1, max: 2000 }),
  isAsync: fc.boolean(),
  failAt: maybe(places),
};
const CALLBACK_ERROR = new Error('callback');

function newTask(name, plan) {
  const log = new Int32Array(new SharedArrayBuffer(4 * Log.Length));
  return { log, task: { module, export: name, args: [log, plan] } };
}

// Node has no Web Workers, so there the entry point for browsers runs its tasks inline.
describe.for([
  ['in workers', inNode, 40],
  ['inline', withoutWorkers, 200],
])('%s', ([, { reader, writer }, runs]) => {
  property(
    'a reader delivers in order, up to whichever side stops first',
    runs,
    { ...common, stopAt: maybe(places), throws: fc.boolean() },
    async ({ options, length, step, callSize, isAsync, failAt = Infinity, stopAt = Infinity, throws }) => {
      const { log, task } = newTask('source', { length, failAt, step, isAsync });
      const got = [];
      const buffer = new Uint8Array(callSize);
      const callback = async (source) => {
        for (let count = 1; count && got.length < stopAt;) {
          count = await source.read(buffer.subarray(0, stopAt - got.length));
          got.push(...buffer.subarray(0, count));
        }
        if (throws) throw CALLBACK_ERROR;
        return 'value';
      };
      const outcome = await reader(task, callback, options).catch((error) => error);

      expect(Uint8Array.from(got)).toEqual(expected(Math.min(length, failAt, stopAt)));
      if (failAt <= length && failAt < stopAt) {
        expect(outcome).toBeInstanceOf(RangeError);
        expect(outcome).toMatchObject({ message: 'source', code: 'E_TEST' });
      } else expect(outcome).toBe(throws ? CALLBACK_ERROR : 'value');
      expect([log[Log.Closes], buffer.length]).toEqual([1, callSize]);
      // The worker is never further ahead than its buffers, and one chunk of an iterable.
      expect(log[Log.Bytes] - got.length).toBeLessThanOrEqual(
        options.bufferSize * options.queueLength + (isAsync ? 700 : 0),
      );
    },
  );

  property(
    'a writer finishes its sink only if both sides succeed',
    runs,
    {
      ...common,
      failsIn: maybe(fc.constantFrom('flush', 'finish')),
      throwAt: maybe(places),
      flushes: fc.boolean(),
      swallows: fc.boolean(),
    },
    async ({
      options,
      length,
      step,
      callSize,
      isAsync,
      failAt = Infinity,
      failsIn,
      throwAt = Infinity,
      flushes,
      swallows,
    }) => {
      const { log, task } = newTask('sink', { failAt, failsIn, step, isAsync });
      const data = expected(Math.min(length, throwAt));
      const breaches = [];
      let hasThrown = false;
      const feed = async (sink) => {
        for (let at = 0; at < data.length; at += callSize) {
          const piece = data.slice(at, at + callSize);
          await sink.write(piece);
          const sent = at + piece.fill(0).length;
          if (flushes) await sink.flush();
          const room = flushes ? 0 : options.bufferSize * (options.queueLength + 1);
          if (sent - log[Log.Bytes] > room || (flushes && log[Log.Flushes] !== at / callSize + 1)) breaches.push(at);
        }
      };
      const callback = async (sink) => {
        await (swallows ? rejectionOf(feed(sink)) : feed(sink));
        hasThrown = throwAt <= length;
        if (hasThrown) throw CALLBACK_ERROR;
        return 'value';
      };
      const outcome = await writer(task, callback, options).catch((error) => error);

      const succeeds = !hasThrown && !failsIn && failAt >= data.length;
      if (succeeds) expect(outcome).toEqual({ value: 'value', finished: length });
      else if (hasThrown) expect(outcome).toBe(CALLBACK_ERROR);
      else expect(outcome).toMatchObject({ name: 'RangeError', message: 'sink', code: 'E_TEST' });
      expect([log[Log.Finishes], log[Log.Closes], log[Log.Wrong], breaches]).toEqual([+succeeds, 1, 0, []]);
    },
  );
});
