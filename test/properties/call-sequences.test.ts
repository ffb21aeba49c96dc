import fc from 'fast-check';
import { expect } from 'vitest';
import { BufReader, bufread, read, write } from '../../src/index.js';
import { concat, cook, EMPTY, recipes } from '../support/data.js';
import { FORMAT_NAMES, FORMATS, UNFINISHED } from '../support/formats.js';
import { errorWithCode, failureOf, pacedSink, pacedSource, paces, unblocked } from '../support/io.js';
import { property } from '../support/property.js';

// Each property plays random calls on a shape and on a model of it, which knows only which bytes have gone in.

const formats = fc.constantFrom(...FORMAT_NAMES);
const sizes = fc.oneof(fc.nat(3), fc.nat(70_000));
const calls = (...kinds) => fc.array(fc.tuple(fc.constantFrom(...kinds), sizes), { maxLength: 25, size: 'max' });

/**
 * Lets a test make one coming call to `method` fail, and checks that the very error reaches the caller exactly once.
 */
class Saboteur {
  pending = undefined;
  thrown = undefined;

  wrap(target, method) {
    const original = target[method].bind(target);
    target[method] = (bytes) => {
      if (!this.pending) return original(bytes);
      [this.thrown, this.pending] = [this.pending, undefined];
      throw this.thrown;
    };
    return target;
  }

  arm() {
    if (!this.thrown) this.pending = errorWithCode('EIO');
  }

  /** Repeats `call` past would-block and past the planted error. */
  persist(call) {
    try {
      return unblocked(call);
    } catch (error) {
      if (error !== this.thrown) throw error;
      this.thrown = undefined;
      return unblocked(call);
    }
  }
}

property(
  'push encoders follow the model through writes, flushes, finishes, resets and errors',
  120,
  {
    format: formats,
    recipe: recipes(50_000),
    pace: paces,
    calls: calls('write', 'write', 'write', 'flush', 'tryFinish', 'finish', 'reset', 'fail'),
  },
  ({ format, recipe, pace, calls }) => {
    const data = cook(recipe);
    const saboteur = new Saboteur();
    const newSink = () => saboteur.wrap(pacedSink(pace), 'write');
    let sink = newSink();
    let model = { plain: EMPTY, isFinished: false };
    const encoder = new write[FORMATS[format].encoder](sink);

    for (const [kind, size] of [...calls, ['finish']]) {
      if (kind === 'fail') saboteur.arm();
      else if (kind === 'write') {
        const offered = data.subarray(model.plain.length % 1000).subarray(0, size);
        let count = 0;
        const error = failureOf(() => (count = saboteur.persist(() => encoder.write(offered))));
        expect(error?.code).toBe(model.isFinished && offered.length ? 'FINISHED' : undefined);
        expect(count > 0).toBe(offered.length > 0 && !error);
        model.plain = concat(model.plain, offered.subarray(0, count));
        expect(encoder.totalIn).toBe(model.plain.length);
      } else {
        const { flushes } = sink;
        const next = newSink();
        const result = saboteur.persist(() => encoder[kind](next));
        model.isFinished ||= kind !== 'flush';
        expect(saboteur.thrown).toBeUndefined();
        expect(FORMATS[format].nodeDecode(sink.bytes(), model.isFinished ? {} : UNFINISHED)).toEqual(model.plain);
        expect(sink.flushes - flushes).toBe(kind === 'flush' || kind === 'finish' ? 1 : 0);
        expect(result).toBe(kind === 'finish' || kind === 'reset' ? sink : undefined);
        if (kind === 'reset') [sink, model] = [next, { plain: EMPTY, isFinished: false }];
        expect(encoder.totalOut).toBe(sink.bytes().length);
      }
    }
  },
);

property(
  'push decoders follow the model through writes, flushes, finishes, resets and errors',
  120,
  {
    format: formats,
    recipe: recipes(50_000),
    pace: paces,
    calls: calls('write', 'write', 'write', 'write', 'flush', 'finish', 'fail'),
  },
  ({ format, recipe, pace, calls }) => {
    const data = cook(recipe);
    const stream = FORMATS[format].nodeEncode(data);
    const input = concat(stream, [1, 2, 3]);
    const saboteur = new Saboteur();
    const newSink = () => saboteur.wrap(pacedSink(pace), 'write');
    let sink = newSink();
    let taken = 0;
    const decoder = new write[FORMATS[format].decoder](sink);

    for (const [kind, size] of calls) {
      if (kind === 'fail') saboteur.arm();
      else if (kind === 'write') {
        const count = saboteur.persist(() => decoder.write(input.subarray(taken, taken + size)));
        if (taken === stream.length || !size) expect(count).toBe(0);
        taken += count;
        expect(taken).toBeLessThanOrEqual(stream.length);
      } else {
        const error = failureOf(() => saboteur.persist(() => decoder[kind]()));
        expect(error?.code).toBe(kind === 'finish' && taken < stream.length ? 'TRUNCATED' : undefined);
        expect(sink.bytes()).toEqual(taken ? FORMATS[format].nodeDecode(input.subarray(0, taken), UNFINISHED) : EMPTY);
        if (error) expect(failureOf(() => decoder.write(input))).toBe(error);
        if (kind !== 'finish') continue;
        const next = newSink();
        expect(decoder.reset(next)).toBe(sink);
        [sink, taken] = [next, 0];
      }
      expect(decoder.totalIn).toBe(taken);
    }
  },
);

property(
  'pull types follow the model through reads, resets and errors',
  150,
  {
    format: formats,
    role: fc.constantFrom('encoder', 'decoder'),
    isBuffered: fc.boolean(),
    recipe: recipes(50_000),
    pace: paces,
    calls: calls('read', 'read', 'read', 'read', 'read', 'reset', 'fail'),
  },
  ({ format, role, isBuffered, recipe, pace, calls }) => {
    const data = cook(recipe);
    const { encode, nodeEncode } = FORMATS[format];
    const [input, expected] = role === 'encoder' ? [data, encode(data)] : [nodeEncode(data), data];
    const saboteur = new Saboteur();
    const newSource = () => {
      const source = saboteur.wrap(pacedSource(input, pace), 'read');
      return isBuffered ? new BufReader(source) : source;
    };
    const codec = new (isBuffered ? bufread : read)[FORMATS[format][role]](newSource());
    let delivered = 0;

    for (const [kind, size] of calls) {
      if (kind === 'fail') saboteur.arm();
      else if (kind === 'reset') {
        const { inner } = codec;
        expect(codec.reset(newSource())).toBe(inner);
        delivered = 0;
      } else {
        const buffer = new Uint8Array(size);
        const count = saboteur.persist(() => codec.read(buffer));
        expect(count > 0).toBe(size > 0 && delivered < expected.length);
        expect(buffer.subarray(0, count)).toEqual(expected.subarray(delivered, (delivered += count)));
      }
      expect(saboteur.thrown).toBeUndefined();
      expect(codec.totalOut).toBe(delivered);
    }
  },
);
