import { AutoReader } from './codecs/auto-reader.js';
import type { Inflater } from './deflate/decode/inflater.js';
import { Limit } from './deflate/format.js';
import { allocate } from './deflate/slab.js';
import { Decoder, Extent, type FrameReader, inflaterLayout } from './frame/decoder.js';
import type { InflateOptions } from './frame/options.js';
import { RAW_READER } from './frame/raw.js';
import { GzReader } from './gz/reader.js';
import { type Bytes, checkObject, toBytes } from './io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from './io/codec.js';
import { FlateError } from './io/error.js';
import { copyOut, regrow, scratch } from './scratch.js';
import { ZlibReader } from './zlib/reader.js';

export type GunzipOptions = Omit<InflateOptions, 'dictionary'>;

const DEFAULT_MAX_OUTPUT: number = 2 ** 30;

/** The first buffer allows for this much expansion. Any more must first be seen: no size field is trusted. */
const FIRST_GUESS_RATIO: number = 4;

/** One engine of the default size serves all calls: making one costs more than decoding a small message. */
let sharedInflater: Inflater | undefined;

function decodeAll(frame: FrameReader, data: Bytes, options: InflateOptions): Uint8Array<ArrayBuffer> {
  const input = toBytes(data, 'input');
  const { maxOutput = DEFAULT_MAX_OUTPUT, windowBits } = checkObject(options, 'options');
  const inflater = windowBits === undefined ? (sharedInflater ??= allocate(inflaterLayout({}))) : undefined;
  const decoder = new Decoder(frame, { ...options, maxOutput }, Extent.WholeInput, inflater);
  const io = transfer(input, scratch(Math.min(input.length * FIRST_GUESS_RATIO, maxOutput, DEFAULT_MAX_OUTPUT)));
  try {
    while (decoder.run(io, Flush.Finish) !== Stop.End) regrow(io, nextCapacity(io, maxOutput));
  } catch (error) {
    if (error instanceof FlateError) error.partial = copyOut(io);
    throw error;
  }
  return copyOut(io);
}

/** Extrapolates from the expansion so far. Near the limit it goes straight there, so that a bomb is not held twice. */
function nextCapacity({ input, read, written }: Transfer, maxOutput: number): number {
  const estimate = Math.max((written / read) * input.length * 1.125, written * 1.5);
  const most = written + (input.length - read + 2) * Limit.MaxExpansion;
  return Math.min(estimate > maxOutput / 8 ? maxOutput : estimate, most);
}

/** Decodes every member of a gzip file. */
export function gunzip(data: Bytes, options: GunzipOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAll(new GzReader(), data, options);
}

/** Decodes a zlib stream. */
export function unzlib(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAll(new ZlibReader(), data, options);
}

/** Decodes raw DEFLATE. */
export function inflateRaw(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAll(RAW_READER, data, options);
}

/** Decodes gzip, zlib or raw DEFLATE, whichever the input is. */
export function decompress(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAll(new AutoReader(), data, options);
}
