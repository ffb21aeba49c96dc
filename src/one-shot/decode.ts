import { createDeframer, type DecoderFormat } from '../codecs/decoders.js';
import { Inflater } from '../deflate/decode/inflater.js';
import { sharedDecoderWorkspace } from '../deflate/decode/loops/workspace.js';
import { Decoder, type Deframer, Extent } from '../frame/decoder.js';
import { type InflateOptions, outputLimitOf, windowSizeOf } from '../frame/options.js';
import { GzDeframer } from '../gz/deframer.js';
import { type Bytes, toBytes } from '../io/arguments.js';
import { Flush, Stop, transfer, type Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import { PagedOutput, refuseCallback } from './pages.js';

export type GunzipOptions = Omit<InflateOptions, 'dictionary'>;

const enum Output {
  DefaultMax = 1 << 30,
  /** Output is taken for a bomb only once it is this long, and this share of the limit. */
  MinBomb = 1 << 23,
  BombShare = 1 / 8,
}

function decodeAll(frame: Deframer, data: Bytes, options: InflateOptions, callback: unknown): Uint8Array<ArrayBuffer> {
  refuseCallback(options, callback);
  // An option can be a getter that calls this library, so all are read before anything shared is touched.
  const inflater = new Inflater(sharedDecoderWorkspace(), windowSizeOf(options));
  const decoder = new Decoder(frame, options, Extent.WholeInput, inflater, outputLimitOf(options, Output.DefaultMax));
  const input = toBytes(data, 'input');
  const pages = new PagedOutput(input);
  let output: Uint8Array<ArrayBuffer> | undefined;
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

function decodeAs(
  format: DecoderFormat,
  data: Bytes,
  options: InflateOptions,
  callback: unknown,
): Uint8Array<ArrayBuffer> {
  return decodeAll(createDeframer(format, options?.dictionary), data, options, callback);
}

/** Decodes every member of a gzip file. */
export function gunzip(data: Bytes, options?: GunzipOptions): Uint8Array<ArrayBuffer>;
export function gunzip(data: Bytes, options: GunzipOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  return decodeAll(new GzDeframer(), data, options, callback);
}

/** Decodes a zlib stream. */
export function unzlib(data: Bytes, options?: InflateOptions): Uint8Array<ArrayBuffer>;
export function unzlib(data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  return decodeAs('zlib', data, options, callback);
}

/** Decodes raw DEFLATE. */
export function inflateRaw(data: Bytes, options?: InflateOptions): Uint8Array<ArrayBuffer>;
export function inflateRaw(data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  return decodeAs('raw', data, options, callback);
}

/** Decodes gzip, zlib or raw DEFLATE, whichever the input is. */
export function decompress(data: Bytes, options?: InflateOptions): Uint8Array<ArrayBuffer>;
export function decompress(data: Bytes, options: InflateOptions = {}, callback?: unknown): Uint8Array<ArrayBuffer> {
  return decodeAs('auto', data, options, callback);
}
