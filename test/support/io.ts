import fc from 'fast-check';
import { BufReader, bufread, FlateError, read, WouldBlockError, write } from '../../src/index.js';
import { concat } from './data.js';

/** A pace is a cycle of steps: how many bytes a call may move, or 'block' or 'interrupt' to throw instead. */
export const AT_ONCE = [1 << 20];
export const TRICKLE = [1, 'block'];

const sizes = fc.oneof(
  fc.integer({ min: 1, max: 20 }),
  fc.integer({ min: 1, max: 600 }),
  fc.integer({ min: 1, max: 90_000 }),
);
export const sizeCycles = fc.array(sizes, { minLength: 1, maxLength: 4 });
export const paces = fc
  .tuple(sizes, fc.array(fc.oneof(sizes, fc.constantFrom('block', 'interrupt')), { maxLength: 4 }))
  .map(([size, steps]) => [...steps, size]);

export const errorWithCode = (code) => Object.assign(new Error(code), { code });

export function stepper(pace) {
  let calls = 0;
  return () => {
    const step = pace[calls++ % pace.length];
    if (step === 'block') throw new WouldBlockError();
    if (step === 'interrupt') throw errorWithCode('EINTR');
    return step;
  };
}

export function pacedSource(bytes, pace) {
  const step = stepper(pace);
  return {
    position: 0,
    read(buffer) {
      const piece = bytes.subarray(this.position, this.position + Math.min(step(), buffer.length));
      buffer.set(piece);
      this.position += piece.length;
      return piece.length;
    },
  };
}

export function pacedSink(pace) {
  const step = stepper(pace);
  const pieces = [];
  return {
    flushes: 0,
    bytes: () => new Uint8Array(Buffer.concat(pieces)),
    write(bytes) {
      pieces.push(Buffer.from(bytes.subarray(0, step())));
      return pieces.at(-1).length;
    },
    flush() {
      step();
      this.flushes++;
    },
  };
}

/** Repeats a call until it no longer blocks. */
export function unblocked(call) {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }
}

/** The `FlateError` that `call` throws, if any. */
export function failureOf(call) {
  try {
    call();
    return undefined;
  } catch (error) {
    if (error instanceof FlateError) return error;
    throw error;
  }
}

export const SHAPES = ['read', 'bufread', 'write'];

/**
 * Runs `input` through one of the 21 types. `pace` governs its source or sink, and `callSizes` the buffers that we
 * pass. Returns the output, the error if any, and what is left of the input.
 */
export function runShape(shape, type, input, options = {}, pace = AT_ONCE, callSizes = AT_ONCE) {
  const nextSize = stepper(callSizes);
  if (shape === 'write') {
    const sink = pacedSink(pace);
    const codec = new write[type](sink, options);
    let taken = 0;
    const error = failureOf(() => {
      for (let count = 1; count && taken < input.length; taken += count) {
        // A copy that is spoiled afterwards, so that a kept reference would show.
        const piece = new Uint8Array(input.subarray(taken, taken + nextSize()));
        count = unblocked(() => codec.write(piece));
        piece.fill(0x55);
      }
      unblocked(() => codec.finish());
    });
    return { codec, error, output: sink.bytes(), rest: input.subarray(codec.totalIn) };
  }

  const source = pacedSource(input, pace);
  const buffered = new BufReader(source);
  const codec = shape === 'read' ? new read[type](source, options) : new bufread[type](buffered, options);
  const pieces = [];
  const storage = new Uint8Array(Math.max(...callSizes));
  const error = failureOf(() => {
    for (let count = 1; count;) {
      const buffer = storage.subarray(0, nextSize());
      count = unblocked(() => codec.read(buffer));
      pieces.push(Buffer.from(buffer.subarray(0, count)));
      buffer.fill(0x55, 0, count);
    }
  });
  const rest = concat(shape === 'read' ? codec.remainder() : buffered.buffer(), input.subarray(source.position));
  return { codec, error, output: new Uint8Array(Buffer.concat(pieces)), rest };
}

/** Gives all of `input` to a `Compress`, with `flush` on the last piece, and returns the output. */
export function feed(compress, input, flush, inputSizes = AT_ONCE, outputSizes = AT_ONCE) {
  const nextInput = stepper(inputSizes);
  const nextOutput = stepper(outputSizes);
  const storage = new Uint8Array(Math.max(...outputSizes));
  const pieces = [];
  for (let taken = 0; ;) {
    const end = Math.min(taken + nextInput(), input.length);
    const output = storage.subarray(0, nextOutput());
    const { status, read, written } = compress.compress(
      input.subarray(taken, end),
      output,
      end === input.length ? flush : 'none',
    );
    taken += read;
    pieces.push(Buffer.from(output.subarray(0, written)));
    const isFlushed = taken === input.length && written < output.length;
    if (status === 'stream-end' || isFlushed) return new Uint8Array(Buffer.concat(pieces));
  }
}
