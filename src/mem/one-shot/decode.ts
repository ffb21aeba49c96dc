import { Inflater } from '../../deflate/decode/inflater.js';
import { sharedDecoderWorkspace } from '../../deflate/decode/loops/workspace.js';
import { Decoder, type DecoderConfig, type Deframer } from '../../frame/decoder.js';
import { fittingLimit, NO_LIMIT, type OutputLimit } from '../../frame/limit.js';
import type { DecoderFormat, InflateOptions } from '../../frame/options.js';
import { GzDeframer } from '../../gz/deframer.js';
import { borrowBytes, type Bytes, type OwnedBytes } from '../../io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from '../../io/codec.js';
import { FlateError, withPartial } from '../../io/error.js';
import { decoderConfig } from '../decoder-config.js';
import { createDeframer } from '../deframers.js';
import { PagedOutput } from './pages.js';
import { outputOf, presenterFor, refuseCallback, type ResultOptions } from './result.js';
import type { Decode } from './signatures.js';

/** gzip has no dictionary. */
export type GunzipOptions = Omit<InflateOptions, 'dictionary'>;

/** The most that a one-shot decodes unless it is told otherwise. */
export const DEFAULT_LIMIT: OutputLimit = { bytes: 0x40000000, advice: 'raise maxOutput' };

const enum Output {
  /** Output is taken for a bomb only once it is this long, and this share of the limit. */
  MinBomb = 1 << 23,
  BombShare = 1 / 8,
}

/** The arguments of a one-shot decoder, checked. */
export interface DecodeCall {
  readonly config: DecoderConfig;
  readonly input: Uint8Array;
  /** The caller's buffer. The config's limit is no more than its length. */
  readonly output: Uint8Array | undefined;
  /** Turns the decoded bytes into the result that was asked for. */
  readonly present: (bytes: Uint8Array) => Uint8Array | string;
}

/** An option can be a getter that calls this library, so all are read here, before anything shared is touched. */
export function parseDecodeCall(
  format: DecoderFormat,
  data: Bytes,
  options: InflateOptions & ResultOptions = {},
  callback?: unknown,
): DecodeCall {
  refuseCallback(options, callback);
  const config = decoderConfig(format, options, options?.output ? NO_LIMIT : DEFAULT_LIMIT);
  const present = presenterFor(options);
  const input = borrowBytes(data, 'input');
  const output = outputOf(options, input);
  return { config: output ? { ...config, limit: fittingLimit(config.limit, output) } : config, input, output, present };
}

export function runDecodeCall({ config, input, output, present }: DecodeCall, frame: Deframer): Uint8Array | string {
  return present(decodeWhole(frame, config, input, output));
}

export function decodeWhole(
  frame: Deframer,
  config: DecoderConfig,
  input: Uint8Array,
  output?: Uint8Array,
): Uint8Array {
  const decoder = new Decoder(frame, config, new Inflater(sharedDecoderWorkspace(), config.windowSize));
  if (!output) return decodeGrowing(decoder, input, config.limit);
  const io = transfer(input, output);
  try {
    decoder.run(io, Flush.Finish);
  } catch (error) {
    throw withPartial(error, output.subarray(0, io.written));
  }
  return output.subarray(0, io.written);
}

function decodeGrowing(decoder: Decoder, input: Uint8Array, limit: OutputLimit): OwnedBytes {
  const pages = new PagedOutput(input);
  let output: OwnedBytes | undefined;
  try {
    while (decoder.run(pages.io, Flush.Finish) !== Stop.End) {
      if (seemsBomb(decoder, input, limit.bytes)) {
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

/**
 * Whether the output, at its ratio so far, would pass the limit. Joining pages holds the output twice, which for a bomb
 * is twice the limit. So the caller then only counts the rest, and decodes again into one array of that length.
 */
function seemsBomb({ totalIn, totalOut }: Decoder, input: Uint8Array, maxOutput: number): boolean {
  const isLong = totalOut > Math.max(maxOutput * Output.BombShare, Output.MinBomb);
  return isLong && (totalOut / totalIn) * input.length > maxOutput;
}

function countOutput(decoder: Decoder, io: Transfer): number {
  try {
    do io.written = 0;
    while (decoder.run(io, Flush.Finish) !== Stop.End);
  } catch (error) {
    // An error in the data is thrown when the second pass meets it again.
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
export const gunzip = ((data: Bytes, options?: GunzipOptions, callback?: unknown): Uint8Array | string =>
  // This avoids `decodeAs`, so that a bundle with only `gunzip` leaves out the other formats.
  runDecodeCall(parseDecodeCall('gzip', data, options, callback), new GzDeframer())) as Decode<GunzipOptions>;

function decodeAs(
  format: DecoderFormat,
  data: Bytes,
  options?: InflateOptions,
  callback?: unknown,
): Uint8Array | string {
  const call = parseDecodeCall(format, data, options, callback);
  return runDecodeCall(call, createDeframer(call.config));
}

/** Decodes a zlib stream. */
export const unzlib = ((data: Bytes, options?: InflateOptions, callback?: unknown): Uint8Array | string =>
  decodeAs('zlib', data, options, callback)) as Decode<InflateOptions>;

/** Decodes raw DEFLATE. */
export const inflateRaw = ((data: Bytes, options?: InflateOptions, callback?: unknown): Uint8Array | string =>
  decodeAs('raw', data, options, callback)) as Decode<InflateOptions>;

/**
 * Decodes gzip, zlib or raw DEFLATE, whichever the input is.
 *
 * @example
 * const body = decompress(await response.arrayBuffer());
 */
export const decompress = ((data: Bytes, options?: InflateOptions, callback?: unknown): Uint8Array | string =>
  decodeAs('auto', data, options, callback)) as Decode<InflateOptions>;

/** Decodes Deflate64, which is method 9 in a ZIP archive. */
export const inflate64 = ((data: Bytes, options?: InflateOptions, callback?: unknown): Uint8Array | string =>
  decodeAs('deflate64', data, options, callback)) as Decode<InflateOptions>;
