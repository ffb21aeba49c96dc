import { createDeframer, type DecoderFormat, windowSizeFor } from '../decoders.js';
import { Inflater } from '../../deflate/decode/inflater.js';
import { sharedDecoderWorkspace } from '../../deflate/decode/loops/workspace.js';
import { Decoder, type Deframer, Extent } from '../../frame/decoder.js';
import { type InflateOptions, type LimitOptions, outputLimitOf, windowSizeOf } from '../../frame/options.js';
import { GzDeframer } from '../../gz/deframer.js';
import { type Bytes, type OwnedBytes, toBytes } from '../../io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from '../../io/codec.js';
import { FlateError, withPartial } from '../../io/error.js';
import { PagedOutput } from './pages.js';
import { type Decode, outputOf, outputTooSmall, presenterFor, refuseCallback, type ResultOptions } from './result.js';

/** gzip has no dictionary. */
export type GunzipOptions = Omit<InflateOptions, 'dictionary'>;

/** The most that a one-shot decodes unless it is told otherwise. */
export const DEFAULT_MAX_OUTPUT: number = 1 << 30;

const enum Output {
  /** Output is taken for a bomb only once it is this long, and this share of the limit. */
  MinBomb = 1 << 23,
  BombShare = 1 / 8,
}

function decodeAll(
  frame: Deframer,
  data: Bytes,
  options: InflateOptions & ResultOptions,
  windowSize: number,
): Uint8Array | string {
  // An option can be a getter that calls this library, so all are read before anything shared is touched.
  const inflater = new Inflater(sharedDecoderWorkspace(), windowSize);
  const limit = outputLimitOf(options, options.output ? Infinity : DEFAULT_MAX_OUTPUT);
  const decoder = new Decoder(frame, options, Extent.WholeInput, inflater, limit);
  const present = presenterFor(options);
  const input = toBytes(data, 'input');
  const output = outputOf(options, input);
  return present(output ? decodeInto(decoder, input, output) : decodeGrowing(decoder, input));
}

/** The most that may be decoded elsewhere, for a result that must then fit the caller's `output`, if there is one. */
export function resultLimitOf(options: LimitOptions, output: Uint8Array | undefined): number {
  return output
    ? Math.min(outputLimitOf(options, Infinity), output.length)
    : outputLimitOf(options, DEFAULT_MAX_OUTPUT);
}

function decodeInto(decoder: Decoder, input: Uint8Array, output: Uint8Array): Uint8Array {
  const io = transfer(input, output);
  try {
    if (decoder.run(io, Flush.Finish) !== Stop.End) throw outputTooSmall(output, io.read);
  } catch (error) {
    throw withPartial(error, output.subarray(0, io.written));
  }
  return output.subarray(0, io.written);
}

function decodeGrowing(decoder: Decoder, input: Uint8Array): OwnedBytes {
  const pages = new PagedOutput(input);
  let output: OwnedBytes | undefined;
  try {
    while (decoder.run(pages.io, Flush.Finish) !== Stop.End) {
      if (seemsBomb(decoder, input)) {
        output = new Uint8Array(countOutput(decoder, pages.io));
        decoder.reset();
        decoder.run(transfer(input, output), Flush.Finish);
        return output;
      }
      pages.makeRoom();
    }
  } catch (error) {
    if (error instanceof FlateError) error.partial = output ?? pages.join();
    throw error;
  }
  return pages.join();
}

/** Joining pages holds the output twice. Where that would be twice the limit, it is measured and decoded again instead. */
function seemsBomb({ totalIn, totalOut, maxOutput }: Decoder, input: Uint8Array): boolean {
  const isLong = totalOut > Math.max(maxOutput * Output.BombShare, Output.MinBomb);
  return isLong && (totalOut / totalIn) * input.length > maxOutput;
}

function countOutput(decoder: Decoder, io: Transfer): number {
  try {
    do io.written = 0;
    while (decoder.run(io, Flush.Finish) !== Stop.End);
  } catch (error) {
    // The second pass meets it again.
    if (error !== decoder.error) throw error;
  }
  return decoder.totalOut;
}

/**
 * Decodes every member of a gzip file, and verifies each.
 *
 * @example
 * const bytes = gunzip(packed);
 * const text = gunzip(packed, { encoding: 'utf-8', maxOutput: 1e6 });
 */
export const gunzip = ((data: Bytes, options: GunzipOptions = {}, callback?: unknown): Uint8Array | string => {
  refuseCallback(options, callback);
  // Not through `decodeAs`, which would bundle the other formats.
  return decodeAll(new GzDeframer(), data, options, windowSizeOf(options));
}) as Decode<GunzipOptions>;

export function decodeAs(
  format: DecoderFormat,
  data: Bytes,
  options: InflateOptions,
  callback?: unknown,
): Uint8Array | string {
  refuseCallback(options, callback);
  return decodeAll(createDeframer(format, options?.dictionary), data, options, windowSizeFor(format, options));
}

/** Decodes a zlib stream. */
export const unzlib = ((data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array | string =>
  decodeAs('zlib', data, options, callback)) as Decode<InflateOptions>;

/** Decodes raw DEFLATE. */
export const inflateRaw = ((data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array | string =>
  decodeAs('raw', data, options, callback)) as Decode<InflateOptions>;

/**
 * Decodes gzip, zlib or raw DEFLATE, whichever the input is.
 *
 * @example
 * const body = decompress(await response.arrayBuffer());
 */
export const decompress = ((data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array | string =>
  decodeAs('auto', data, options, callback)) as Decode<InflateOptions>;

/** Decodes Deflate64, which is method 9 in a ZIP archive. */
export const inflate64 = ((data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array | string =>
  decodeAs('deflate64', data, options, callback)) as Decode<InflateOptions>;
