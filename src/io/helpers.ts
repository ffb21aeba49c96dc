import { type Bytes, toBytes } from './arguments.js';
import { FlateError } from './error.js';
import { concatenate } from './memory.js';
import { BUFFER_SIZE, checkMethods, type Read, readSome, type Write, writeSome } from './traits.js';

// These loop over many reads or writes, so an error can strike when some have succeeded. Each remembers that progress,
// and repeating the call carries on with nothing lost or doubled.

/** Bytes that a helper had taken from a source, but not delivered, when it failed. */
const undelivered: WeakMap<Read, Uint8Array[]> = /* @__PURE__ */ new WeakMap();

/** How much of a buffer `writeAll` had written to each sink when it failed. */
const writeProgress: WeakMap<Write, WeakMap<object, number>> = /* @__PURE__ */ new WeakMap();

function reclaim(source: Read): Uint8Array[] {
  const chunks = undelivered.get(checkMethods(source, 'source', 'read')) ?? [];
  undelivered.delete(source);
  return chunks;
}

/** Reads until the end of input. If a decoder fails, what it had decoded is on `error.partial`. */
export function readToEnd(source: Read): Uint8Array<ArrayBuffer> {
  const chunks = reclaim(source);
  let buffer = new Uint8Array(BUFFER_SIZE);
  let filled = 0;
  try {
    for (let count; (count = readSome(source, buffer.subarray(filled)));) {
      filled += count;
      if (filled < buffer.length) continue;
      chunks.push(buffer);
      buffer = new Uint8Array(Math.min(2 * filled, 16 * BUFFER_SIZE));
      filled = 0;
    }
  } catch (error) {
    chunks.push(buffer.slice(0, filled));
    undelivered.set(source, chunks);
    if (error instanceof FlateError && error.code !== 'NEED_DICTIONARY') error.partial ??= concatenate(chunks);
    throw error;
  }
  return concatenate([...chunks, buffer.subarray(0, filled)]);
}

/** Fills all of `buffer`, or throws `TRUNCATED`. */
export function readExact(source: Read, buffer: Uint8Array): void {
  const target = toBytes(buffer, 'buffer');
  const earlier = concatenate(reclaim(source));
  let filled = Math.min(earlier.length, target.length);
  target.set(earlier.subarray(0, filled));
  if (earlier.length > filled) undelivered.set(source, [earlier.subarray(filled)]);
  try {
    while (filled < target.length) {
      const count = readSome(source, target.subarray(filled));
      if (!count)
        throw new FlateError('TRUNCATED', `the input ended after ${filled} of ${target.length} bytes`, filled);
      filled += count;
    }
  } catch (error) {
    undelivered.set(source, [target.slice(0, filled)]);
    throw error;
  }
}

/** Writes all of `data`. To carry on after an error, pass the very same object again. */
export function writeAll(sink: Write, data: Bytes): void {
  const bytes = toBytes(data, 'data');
  let written = writeProgress.get(checkMethods(sink, 'sink', 'write'))?.get(data) ?? 0;
  writeProgress.delete(sink);
  try {
    while (written < bytes.length) written += writeSome(sink, bytes.subarray(written), written);
  } catch (error) {
    writeProgress.set(sink, new WeakMap([[data, written]]));
    throw error;
  }
}

/** Writes all that `source` has to `sink`, without flushing. Returns how many bytes this call wrote. */
export function copy(source: Read, sink: Write): number {
  checkMethods(sink, 'sink', 'write');
  const buffer = new Uint8Array(BUFFER_SIZE);
  let rest: Uint8Array = concatenate(reclaim(source));
  let total = 0;
  try {
    do {
      while (rest.length) {
        const count = writeSome(sink, rest, total);
        rest = rest.subarray(count);
        total += count;
      }
      rest = buffer.subarray(0, readSome(source, buffer));
    } while (rest.length);
  } catch (error) {
    undelivered.set(source, [rest]);
    throw error;
  }
  return total;
}
