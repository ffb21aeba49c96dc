import { createDeframer, type DecoderFormat } from '../codecs/decoders.js';
import { Inflater } from '../deflate/decode/inflater.js';
import { sharedWorkspace } from '../deflate/decode/workspace.js';
import { Limit } from '../deflate/format.js';
import { Decoder, type Deframer, Extent } from '../frame/decoder.js';
import { type InflateOptions, windowSizeOf } from '../frame/options.js';
import { GzDeframer } from '../gz/deframer.js';
import { type Bytes, checkObject, toBytes } from '../io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import { copyOut, regrow, scratch } from './pages.js';

export type GunzipOptions = Omit<InflateOptions, 'dictionary'>;

const enum Output {
  DefaultMax = 1 << 30,
  /** The first buffer allows for this much expansion. Any more must first be seen: no size field is trusted. */
  FirstGuessRatio = 4,
}

/** One serves all calls, which lets it keep the tables of the fixed code. */
let inflater: Inflater | undefined;

function decodeAll(frame: Deframer, data: Bytes, options: InflateOptions): Uint8Array<ArrayBuffer> {
  const input = toBytes(data, 'input');
  (inflater ??= new Inflater(sharedWorkspace(), 0)).windowSize = windowSizeOf(options);
  const { maxOutput = Output.DefaultMax } = options;
  const decoder = new Decoder(frame, { ...options, maxOutput }, Extent.WholeInput, inflater);
  const io = transfer(input, scratch(Math.min(input.length * Output.FirstGuessRatio, maxOutput, Output.DefaultMax)));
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
  return estimate > maxOutput / 8 ? Math.min(maxOutput, input.length * Limit.MaxExpansion) : estimate;
}

function decodeAs(format: DecoderFormat, data: Bytes, options: InflateOptions): Uint8Array<ArrayBuffer> {
  const { dictionary } = checkObject(options, 'options');
  return decodeAll(createDeframer(format, dictionary), data, options);
}

/** Decodes every member of a gzip file. */
export function gunzip(data: Bytes, options: GunzipOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAll(new GzDeframer(), data, options);
}

/** Decodes a zlib stream. */
export function unzlib(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAs('zlib', data, options);
}

/** Decodes raw DEFLATE. */
export function inflateRaw(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAs('raw', data, options);
}

/** Decodes gzip, zlib or raw DEFLATE, whichever the input is. */
export function decompress(data: Bytes, options: InflateOptions = {}): Uint8Array<ArrayBuffer> {
  return decodeAs('auto', data, options);
}
