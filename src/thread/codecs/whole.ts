import { ProgressMeter, withProgress } from '../../stream/progress.js';
import { checkDecoderFormat, createDecoder, type DecompressFormat } from '../../mem/decoders.js';
import { copyDictionary, type Format, type InflateOptions } from '../../frame/options.js';
import { type Bytes, checkObject, textToBytes, toBytes } from '../../io/arguments.js';
import { Flush } from '../../io/codec.js';
import { FlateError, withPartial } from '../../io/error.js';
import { concatenate } from '../../io/memory.js';
import { type GunzipOptions, resultLimitOf } from '../../mem/one-shot/decode.js';
import {
  copyInto,
  outputOf,
  type OutputOption,
  outputTooSmall,
  presenterFor,
  type ResultOptions,
} from '../../mem/one-shot/result.js';
import { JobQueue, type PoolOptions } from '../pool/job-queue.js';
import { type CompressAsyncOptions, ParallelEncoder } from './parallel.js';
import type { Pool } from '../pool/pool.js';
import type { DecodeJob } from '../protocol.js';

// The pool's counterparts of the one-shots.

/** For `gunzipAsync`. */
export type GunzipAsyncOptions = GunzipOptions & PoolOptions;

/** For `decompressAsync`. By default it detects the format. */
export type DecompressAsyncOptions = InflateOptions & PoolOptions & { format?: DecompressFormat };

/** Decoding less than this is over before a worker would have the data. */
const MIN_BACKGROUND_DECODE: number = 1 << 16;

export async function encodeOnPool(
  pool: Pool,
  data: Bytes | string,
  options: CompressAsyncOptions & OutputOption = {},
  fixedFormat?: Format,
): Promise<Uint8Array> {
  const input = textToBytes(data, 'input');
  const { format = 'gzip' } = checkObject(options, 'options');
  const output = outputOf(options, input);
  const stage = withProgress(new ParallelEncoder(pool, fixedFormat ?? format, options), options, input.length);
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of stage.process(input, Flush.Finish)) chunks.push(chunk);
  } finally {
    stage.cancel?.();
  }
  return copyInto(output, concatenate(chunks));
}

export async function decodeOnPool(
  pool: Pool,
  data: Bytes,
  options: DecompressAsyncOptions & ResultOptions = {},
  fixedFormat?: Format,
): Promise<Uint8Array | string> {
  const input = toBytes(data, 'input');
  const { format = 'auto', verify, trailing, windowBits, dictionary } = checkObject(options, 'options');
  const chosen = fixedFormat ?? checkDecoderFormat(format);
  // It checks the options here, not in a worker.
  createDecoder(chosen, { ...options, allocator: undefined });
  const present = presenterFor(options);
  const output = outputOf(options, input);
  const maxOutput = resultLimitOf(options, output);
  const meter = new ProgressMeter(options, input.length);
  const job: DecodeJob = {
    type: 'decode',
    // A copy of exactly these bytes: a message would take along the whole buffer that they lie in.
    bytes: new Uint8Array(input),
    format: chosen,
    options: { maxOutput, verify, trailing, windowBits, dictionary: copyDictionary(dictionary) },
    reportsProgress: meter.isWatched,
  };

  const jobs = new JobQueue(pool, options, meter);
  try {
    jobs.submit(job, undefined, input.length < MIN_BACKGROUND_DECODE);
    const decoded = (await jobs.next()).output;
    meter.report(job.bytes.length, decoded.length);
    return present(copyInto(output, decoded));
  } catch (error) {
    if (!output || !(error instanceof FlateError) || !error.partial) throw error;
    const isFull = error.code === 'OUTPUT_LIMIT' && maxOutput === output.length;
    throw withPartial(isFull ? outputTooSmall(output, error.offset) : error, copyInto(output, error.partial));
  } finally {
    jobs.close();
  }
}
