// The helpers, through every kind of wrapper, with failures that are either resumed or followed by a reset and reuse.
import fc from 'fast-check';
import { expect } from 'vitest';
import {
  BufReader,
  bufread,
  BytesReader,
  BytesWriter,
  Compress,
  copy,
  CrcReader,
  CrcWriter,
  Decompress,
  lines,
  read,
  readExact,
  readToEnd,
  WouldBlockError,
  write,
  writeAll,
} from '../../src/index.js';
import { concat, prose } from '../support/data.js';
import { FORMATS } from '../support/formats.js';
import { property } from '../support/property.js';

/** Each user has a text, and a place at which their connection stalls or is cut. */
const users = fc.array(
  fc.record({
    length: fc.integer({ min: 1, max: 150_000 }),
    stallAt: fc.nat(99),
    fate: fc.constantFrom('resumes', 'hangs up', 'is cut'),
  }),
  { minLength: 2, maxLength: 4 },
);

function stallingSource(bytes, stallAt, isCut) {
  const rest = new BytesReader(isCut ? bytes.subarray(0, stallAt) : bytes);
  let untilStall = isCut ? Infinity : stallAt;
  return {
    read(buffer) {
      if (!untilStall) {
        untilStall = Infinity;
        throw new WouldBlockError();
      }
      const count = rest.read(buffer.subarray(0, untilStall));
      untilStall -= count;
      return count;
    },
  };
}

function stallingSink(stallAt) {
  const sink = new BytesWriter();
  let untilStall = stallAt;
  return {
    bytes: () => sink.bytes(),
    flush() {},
    write(bytes) {
      if (!untilStall) {
        if (this.isStalled !== false) throw new WouldBlockError();
        untilStall = Infinity;
      }
      const count = sink.write(bytes.subarray(0, untilStall));
      untilStall -= count;
      return count;
    },
  };
}

const SOURCE_WRAPPERS = {
  none: (decoder) => decoder,
  BufReader: (decoder) => new BufReader(decoder, 5000),
  CrcReader: (decoder) => new CrcReader(new BufReader(decoder)),
  "the user's own": (decoder) => ({ read: (buffer) => decoder.read(buffer) }),
};

/** Each returns a function that reads one user's text, and can be repeated. */
const READING_HELPERS = {
  readToEnd: (source) => () => readToEnd(source),
  readExact: (source, length) => () => {
    const buffer = new Uint8Array(length);
    readExact(source, buffer);
    return buffer;
  },
  copy(source) {
    const sink = new BytesWriter();
    return () => (copy(source, sink), sink.bytes());
  },
};

const RESETS = {
  read(source) {
    const decoder = new read.ZlibDecoder(source);
    return [decoder, (next) => decoder.reset(next)];
  },
  bufread(source) {
    const decoder = new bufread.ZlibDecoder(new BufReader(source));
    return [decoder, (next) => decoder.reset(new BufReader(next))];
  },
  'the Decompress inside'() {
    const [decompress, relay] = [new Decompress({ format: 'zlib' }), {}];
    const inner = { fillBuf: () => relay.buffered.fillBuf(), consume: (count) => relay.buffered.consume(count) };
    const reset = (next) => ((relay.buffered = new BufReader(next)), decompress.reset());
    return [bufread.ZlibDecoder.newWithDecompress(inner, decompress), reset];
  },
};

const keysOf = (table) => fc.constantFrom(...Object.keys(table));
const attempt = (call) => {
  try {
    return call();
  } catch (error) {
    if (!['EAGAIN', 'TRUNCATED'].includes(error.code)) throw error;
  }
};

property(
  'a reading helper resumes its own stream, and never gives bytes from before a reset',
  200,
  { users, wrapper: keysOf(SOURCE_WRAPPERS), helper: keysOf(READING_HELPERS), resets: keysOf(RESETS) },
  ({ users, wrapper, helper, resets }) => {
    const [decoder, reset] = RESETS[resets](new BytesReader(new Uint8Array(0)));
    const source = SOURCE_WRAPPERS[wrapper](decoder);
    for (const [index, { length, stallAt, fate }] of users.entries()) {
      const text = prose(length, index);
      const stream = FORMATS.zlib.nodeEncode(text);
      reset(stallingSource(stream, Math.floor((stream.length * stallAt) / 100), fate === 'is cut'));
      const readAll = READING_HELPERS[helper](source, length);
      const result = attempt(readAll) ?? (fate === 'resumes' ? readAll() : undefined);
      if (result || fate === 'resumes') expect(result).toEqual(text);
    }
  },
);

property('lines and BufReader drop what they hold of a stream that was reset', 40, { users }, ({ users }) => {
  const decoder = new read.ZlibDecoder(new Uint8Array(0));
  const iterator = lines(decoder);
  for (const [index, { length, stallAt }] of users.entries()) {
    const text = prose(length, index);
    const stream = FORMATS.zlib.nodeEncode(text);
    decoder.reset(stallingSource(stream, Math.floor((stream.length * stallAt) / 100), false));
    const line = attempt(() => iterator.next());
    if (line) expect(line.value).toBe(Buffer.from(text).toString().split('\n')[0]);
  }
});

const SINK_WRAPPERS = {
  none: (encoder) => encoder,
  CrcWriter: (encoder) => new CrcWriter(encoder),
  "the user's own": (encoder) => ({ write: (bytes) => encoder.write(bytes), flush() {} }),
};

property(
  'writeAll resumes its own stream, and starts again after a reset',
  60,
  { users, wrapper: keysOf(SINK_WRAPPERS), isDriven: fc.boolean() },
  ({ users, wrapper, isDriven }) => {
    // The same object for every user, and long enough for the sink to be reached within the call.
    const data = concat(prose(100_000), prose(200_000, 2));
    let sink = stallingSink(Infinity);
    const encoder = isDriven
      ? write.ZlibEncoder.newWithCompress(sink, new Compress({ format: 'zlib', level: 0 }))
      : new write.ZlibEncoder(sink, { level: 0 });
    const wrapped = SINK_WRAPPERS[wrapper](encoder);
    for (const { stallAt, fate } of users) {
      encoder.reset((sink = stallingSink(1000 * stallAt)));
      expect(() => writeAll(wrapped, data)).toThrow(WouldBlockError);
      sink.isStalled = false;
      if (fate !== 'resumes') continue;
      writeAll(wrapped, data);
      expect(FORMATS.zlib.nodeDecode(encoder.finish().bytes())).toEqual(data);
    }
  },
);
