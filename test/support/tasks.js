// Tasks for the thread tests. `log` is shared memory, in which they leave evidence of what they were asked to do.
import { Readable } from 'node:stream';
import { BytesWriter, gunzip, write } from '../../dist/index.js';
import { FileReader, FileWriter } from '../../dist/node.js';

export const Log = { Closes: 0, Finishes: 1, Flushes: 2, Bytes: 3, Wrong: 4, Returns: 5, Length: 6 };

/** The byte at each position of the test data. */
export const byteAt = (position) => (position * 7 + (position >> 8)) & 0xff;

const failure = (message) => Object.assign(new RangeError(message), { code: 'E_TEST' });
const count = (log, slot) => () => void Atomics.add(log, slot, 1);

export function source(log, { length, failAt = Infinity, step = Infinity, isAsync, closeFails }) {
  let position = 0;
  const read = (buffer) => {
    if (position >= failAt) throw failure('source');
    const size = Math.min(buffer.length, step, length - position, failAt - position);
    for (let at = 0; at < size; at++) buffer[at] = byteAt(position++);
    Atomics.store(log, Log.Bytes, position);
    return size;
  };
  async function* chunks() {
    try {
      for (let buffer = new Uint8Array(700), size; (size = read(buffer));) yield buffer.subarray(0, size);
    } finally {
      count(log, Log.Returns)();
    }
  }
  const close = () => {
    count(log, Log.Closes)();
    if (closeFails) throw failure('close');
  };
  return { ...(isAsync ? { [Symbol.asyncIterator]: chunks } : { read }), close };
}

export function sink(log, { failAt = Infinity, failsIn, step = Infinity, isAsync }) {
  let position = 0;
  let calls = 0;
  const attempt = (name, slot) => () => {
    if (failsIn === name) throw failure('sink');
    count(log, slot)();
    return position;
  };
  const write = (bytes) => {
    if (++calls % 5 === 0) throw Object.assign(new Error('interrupted'), { code: 'EINTR' });
    if (position >= failAt) throw failure('sink');
    const size = Math.min(bytes.length, step, failAt - position);
    for (let at = 0; at < size; at++) if (bytes[at] !== byteAt(position++)) count(log, Log.Wrong)();
    Atomics.store(log, Log.Bytes, position);
    return size;
  };
  return {
    write: isAsync ? async (bytes) => write(bytes) : write,
    flush: attempt('flush', Log.Flushes),
    finish: attempt('finish', Log.Finishes),
    close: count(log, Log.Closes),
  };
}

export const silent = (log) => ({
  [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }),
  write: () => new Promise(() => {}),
  flush() {},
  close: count(log, Log.Closes),
});

/** Blocks its thread until `log` is notified. */
export const blocked = (log) => ({ read: () => (Atomics.wait(log, Log.Bytes, 0), 0), close: count(log, Log.Closes) });
export const dying = () => ({ read: () => process.exit(3), write: () => process.exit(3), flush() {} });
export const crashing = () => (setTimeout(() => Promise.reject(failure('crash')), 20), silent(new Int32Array(1)));
export const corrupt = () => ({ read: () => gunzip(new Uint8Array([0x1f, 0x8b])) });
export const nodeStream = () => Readable.from([Uint8Array.of(1, 2), Uint8Array.of(3)]);
export const encoder = () => new write.GzEncoder(new BytesWriter());
export const fileWriter = (file) => new FileWriter(file);
export const fileReader = (file) => new FileReader(file);
export const uncloneable = () => ({ write: ({ length }) => length, flush() {}, finish: () => () => {} });
export const throwing = (_, isCloneable) => Promise.reject(isCloneable ? 'plain text' : Symbol('odd'));
export default () => ({});
