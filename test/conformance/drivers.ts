import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import * as z from '../../src/compat/zstream/index.js';
import { BytesWriter } from '../../src/index.js';
import { piecesOf } from '../support/async.js';
import { flate2, folderWith } from '../support/cli.js';

// How to get bytes through each style of API. These judge nothing.

/** Streams get their input in a few pieces of an odd length. */
export const chunksOf = (input) => piecesOf(input, 1001 + (input.length >> 3));

export const callOnce = (call, input, options) => call(input, options);

export const pull = (Shape, input, options) => new Shape(input, options);

export function* push(open, input) {
  const sink = new BytesWriter();
  try {
    const shape = open(sink);
    for (let at = 0, taken = 1; taken && at < input.length; at += taken) taken = shape.write(input.subarray(at));
    shape.finish();
  } finally {
    yield sink.bytes();
  }
}

/** For `Compress` and `Decompress`, whose method is `step`. */
export function* betweenBuffers(step, input) {
  for (let at = 0, status; status !== 'stream-end';) {
    const output = new Uint8Array(4096);
    const progress = step(input.subarray(at), output, 'finish');
    yield output.subarray(0, progress.written);
    at += progress.read;
    status = progress.status;
  }
}

export const throughWebStream = (stream, input) => ReadableStream.from(chunksOf(input)).pipeThrough(stream);

export const throughNodeStream = (stream, input) => Readable.from(chunksOf(input)).pipe(stream);

/** As in node:zlib, an error destroys what a paused stream holds, so this takes each chunk as it comes. */
export async function* throughFlowingStream(stream, input) {
  const chunks = [];
  try {
    await finished(
      throughNodeStream(stream, input).on('data', (chunk) => chunks.push(chunk)),
      { writable: false },
    );
  } finally {
    yield* chunks;
  }
}

function zlibError(status) {
  const code = ['Z_NEED_DICT', 'Z_STREAM_ERROR', 'Z_DATA_ERROR', 'Z_BUF_ERROR'].find((name) => z[name] === status);
  return Object.assign(new Error(`status ${status}`), { code });
}

/** zlib's way to choose a format. */
export const windowBitsFor = (format) => ({ raw: -15, zlib: 15, gzip: 31 })[format];

/** For the C API: `call(output)` returns a status and how much it wrote. */
export function* inOneCall(call) {
  const output = new Uint8Array(1 << 19);
  const [status, length] = call(output);
  yield output.subarray(0, length);
  if (status !== z.Z_OK && status !== z.Z_STREAM_END) throw zlibError(status);
}

export const throughZStream = (init, step, input) =>
  inOneCall((output) => {
    const strm = Object.assign(new z.ZStream(), { input, avail_in: input.length, output, avail_out: output.length });
    return [init(strm) || step(strm, z.Z_FINISH), strm.total_out];
  });

export const throughInflateBack = (inflateBack, input) =>
  inOneCall((output) => {
    const strm = Object.assign(new z.ZStream(), { input, avail_in: input.length });
    let written = 0;
    function take(_, bytes, length) {
      output.set(bytes.subarray(0, length), written);
      written += length;
      return 0;
    }
    z.inflateBackInit(strm, 15, new Uint8Array(1 << 15));
    return [inflateBack(strm, () => 0, null, take, null), written];
  });

/** For `compress` and `uncompress`. */
export const intoBuffer = (call) =>
  inOneCall((output) => {
    const length = { value: output.length };
    return [call(output, length), length.value];
  });

/** pako's errors have only zlib's text. */
export function withPakoCodes(call) {
  try {
    return call();
  } catch (error) {
    const message = error.message ?? error;
    const statuses = {
      'need dictionary': z.Z_NEED_DICT,
      'stream error': z.Z_STREAM_ERROR,
      'buffer error': z.Z_BUF_ERROR,
    };
    throw zlibError(statuses[message] ?? z.Z_DATA_ERROR);
  }
}

export function throughPakoStream(Stream, input, options) {
  const stream = withPakoCodes(() => new Stream(options));
  stream.push(input, true);
  if (stream.err) throw zlibError(stream.err);
  return stream.result;
}

/** Runs the command in a folder of `files`. Its output is the file `result`, or else what it prints. Unless it fails,
 * it must leave a file whose name ends in `makes`. */
export async function* command(args, { files = {}, stdin, result, makes }) {
  const folder = folderWith(files);
  const { status, stdout, stderr } = await flate2(folder, args, { stdin });
  if (!result) yield stdout;
  else if (existsSync(join(folder, result))) yield readFileSync(join(folder, result));
  if (makes && status !== 1 && !readdirSync(folder).some((name) => name.endsWith(makes)))
    throw new Error(`no ${makes}`);
  if (status === 0) return;
  const offset = /at byte (\d+)/.exec(stderr)?.[1];
  const code = stderr ? `status ${status}` : `status ${status} in silence`;
  throw Object.assign(new Error(stderr.trim()), { code, offset: offset && Number(offset) });
}
