import { constants } from 'node:buffer';
import * as zlib from 'node:zlib';
import { detectFormat } from '../auto-deframer.js';
import { Level, STRATEGIES } from '../../deflate/encode/levels.js';
import { Limit } from '../../deflate/format.js';
import { cutterFor, geometryFor, settingsOf } from '../../frame/encoder.js';
import {
  checkDecoderOptions,
  checkEncoderOptions,
  copyDictionary,
  type DeflateOptions,
  type Format,
  type InflateOptions,
  type LimitOptions,
  outputLimitOf,
  windowSizeOf,
} from '../../frame/options.js';
import { completeHeader, type GzipOptions, headerTemplate } from '../../gz/framer.js';
import { GzipLimit, Offset, UNKNOWN_OS } from '../../gz/header.js';
import { type Bytes, textToBytes, toBytes } from '../../io/arguments.js';
import { concatenate } from '../../io/memory.js';
import { DEFAULT_MAX_OUTPUT, resultLimitOf } from '../one-shot/decode.js';
import { copyInto, outputOf, type OutputOption, presenterFor, type ResultOptions } from '../one-shot/result.js';

// These throw, or return `undefined`, wherever the host might not give our result. The caller then asks our engine,
// which is also how every error comes to be ours.

const ENCODERS = { raw: 'deflateRawSync', zlib: 'deflateSync', gzip: 'gzipSync' } as const;
const DECODERS = { raw: 'inflateRawSync', zlib: 'inflateSync', gzip: 'gunzipSync' } as const;

/** The host's output comes in chunks, each of which costs a call. */
const enum ChunkSize {
  Least = 1 << 14,
  Most = 1 << 18,
}

function chunkSizeFor(expectedLength: number): number {
  return Math.min(Math.max(expectedLength, ChunkSize.Least), ChunkSize.Most);
}

/** A plain array that has its buffer to itself. A short result of the host's lies in a pool with others. */
function owned(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
}

export function encodeOnHost(
  format: Format,
  data: Bytes | string,
  options?: GzipOptions & DeflateOptions & OutputOption & LimitOptions,
): Uint8Array | undefined {
  if (options !== undefined) return encodeWithOptions(format, data, options);
  // In a first call, compiling the checks of options would take as long as the host's work.
  const stream = zlib[ENCODERS[format]](typeof data === 'string' ? data : toBytes(data, 'input'));
  if (format === 'gzip') stream[Offset.Os] = UNKNOWN_OS;
  return owned(stream);
}

function encodeWithOptions(
  format: Format,
  data: Bytes | string,
  options: GzipOptions & DeflateOptions & OutputOption & LimitOptions,
): Uint8Array | undefined {
  checkEncoderOptions(options, format);
  const settings = settingsOf(options);
  const { windowSize } = geometryFor(options);
  const { windowBits, memLevel, dictionary, header } = options;
  // zlib widens the smallest window.
  if (settings.level > Level.Best || windowSize === 1 << Limit.MinWindowBits) return undefined;
  if (cutterFor(options) || (format === 'gzip' && dictionary !== undefined)) return undefined;
  const input = textToBytes(data, 'input');
  const output = outputOf(options, input);
  let stream: Uint8Array = zlib[ENCODERS[format]](input, {
    level: settings.level,
    strategy: STRATEGIES.indexOf(settings.strategy),
    windowBits,
    memLevel,
    dictionary: copyDictionary(dictionary),
    chunkSize: chunkSizeFor(input.length >> 1),
  });
  if (format === 'gzip') {
    const ours = completeHeader(headerTemplate(header), settings);
    if (ours.length === Offset.Optional) stream.set(ours);
    else stream = concatenate([Uint8Array.from(ours), stream.subarray(Offset.Optional)]);
  }
  if (stream.length > outputLimitOf({ maxOutputLength: options.maxOutputLength }, Infinity)) return undefined;
  return output ? copyInto(output, stream) : owned(stream);
}

/** We refuse a name or comment above a limit, and the host does not. Any such has a stretch of this length without a zero. */
function mayHoldOverlongField(input: Uint8Array): boolean {
  const stride = (GzipLimit.FieldLength + 1) / 2;
  for (let at = 0; at + stride <= input.length; at += stride) {
    const next = input.indexOf(0, at);
    const end = next < 0 ? input.length : next;
    if (end - at >= stride && end - input.lastIndexOf(0, at) > GzipLimit.FieldLength) return true;
  }
  return false;
}

/** Returns the output, and how much of the input the host used. */
function inflateOnHost(
  format: Format,
  input: Uint8Array,
  limit: number,
  dictionary?: Uint8Array,
): [Uint8Array, number] {
  const { buffer, engine } = zlib[DECODERS[format]](input, {
    info: true,
    windowBits: Limit.MaxWindowBits,
    dictionary,
    maxOutputLength: limit,
    chunkSize: chunkSizeFor(4 * input.length),
  }) as unknown as { buffer: Uint8Array; engine: zlib.Zlib };
  return [buffer, engine.bytesWritten];
}

export function decodeOnHost(
  given: Format | 'auto',
  data: Bytes,
  options?: InflateOptions & ResultOptions,
): Uint8Array | string | undefined {
  const input = toBytes(data, 'input');
  const format = given === 'auto' ? detectFormat(input[0]) : given;
  if (!input.length || (format === 'gzip' && input.length > GzipLimit.FieldLength && mayHoldOverlongField(input)))
    return undefined;
  if (options !== undefined) return decodeWithOptions(format, input, options);
  const [bytes, used] = inflateOnHost(format, input, DEFAULT_MAX_OUTPUT);
  return used === input.length ? owned(bytes) : undefined;
}

function decodeWithOptions(
  format: Format,
  input: Uint8Array,
  options: InflateOptions & ResultOptions,
): Uint8Array | string | undefined {
  const [, trailing] = checkDecoderOptions(options, format);
  // zlib's verdict on a smaller window depends on its buffers.
  if (windowSizeOf(options) < Limit.MaxDistance) return undefined;
  const present = presenterFor(options);
  const output = outputOf(options, input);
  const limit = Math.min(resultLimitOf(options, output), constants.MAX_LENGTH);
  const [bytes, used] = inflateOnHost(format, input, limit, copyDictionary(options.dictionary));
  if (used < input.length && trailing !== 'ignore') return undefined;
  return present(output ? copyInto(output, bytes) : owned(bytes));
}
