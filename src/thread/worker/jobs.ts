import { isTurnOver, nextTurn } from '../../stream/event-loop.js';
import { CodecStage } from '../../stream/stage.js';
import { Adler, updateAdler32 } from '../../checksum/adler32.js';
import { updateCrc32 } from '../../checksum/crc32.js';
import { createDecoder } from '../../mem/decoders.js';
import { Extent } from '../../frame/decoder.js';
import { Encoder } from '../../frame/encoder.js';
import { RAW_FRAMER } from '../../frame/raw.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { type Codec, Flush } from '../../io/codec.js';
import { withPartial } from '../../io/error.js';
import { concatenate } from '../../io/memory.js';
import { hasCode } from '../../io/traits.js';
import { decodeAs } from '../../mem/one-shot/decode.js';
import { encodeGrowing } from '../../mem/one-shot/encode.js';
import { encodeBlocks } from '../../seek/bgzf/write.js';
import { decodeSpan } from '../../seek/span.js';
import type { BgzipJob, DecodeJob, DeflateJob, Job, JobResult } from '../protocol.js';

/** Hears of a job's progress, and can end it by throwing. */
export type Observer = (read: number, written: number) => void;

/** Does a pool's job. With an observer it works in slices, between which the event loop turns. */
export async function runJob(job: Job, observer?: Observer): Promise<JobResult> {
  if (job.type === 'deflate') return await deflatePiece(job, observer);
  if (job.type === 'span') return await decodeSpan(job.plan, job.bytes, observer !== undefined);
  return { output: await (job.type === 'bgzip' ? bgzipPiece(job, observer) : decodeWhole(job, observer)) };
}

async function bgzipPiece({ bytes, options }: BgzipJob, observer?: Observer): Promise<OwnedBytes> {
  const blocks: Uint8Array[] = [];
  for (const block of encodeBlocks(bytes, options)) {
    blocks.push(block);
    if (observer && isTurnOver()) await nextTurn();
  }
  return concatenate(blocks);
}

async function deflatePiece(
  { bytes, historyLength, format, isLast, options }: DeflateJob,
  observer?: Observer,
): Promise<JobResult> {
  const encoder = new Encoder(RAW_FRAMER, { ...options, dictionary: bytes.subarray(0, historyLength) });
  const input = bytes.subarray(historyLength);
  const flush = isLast ? Flush.Finish : Flush.Sync;
  return {
    output: observer ? await inSlices(encoder, input, flush, observer) : encodeGrowing(encoder, input, flush),
    checksum: format === 'gzip' ? updateCrc32(0, input) : format === 'zlib' ? updateAdler32(Adler.Initial, input) : 0,
  };
}

function decodeWhole({ bytes, format, options }: DecodeJob, observer?: Observer): OwnedBytes | Promise<OwnedBytes> {
  if (observer) return inSlices(createDecoder(format, options, Extent.WholeInput), bytes, Flush.Finish, observer);
  return decodeAs(format, bytes, options) as OwnedBytes;
}

async function inSlices(codec: Codec, input: Uint8Array, flush: Flush, observer: Observer): Promise<OwnedBytes> {
  const chunks: Uint8Array[] = [];
  try {
    for await (const chunk of new CodecStage(codec).process(input, flush)) {
      chunks.push(chunk);
      observer(codec.totalIn, codec.totalOut);
    }
  } catch (error) {
    throw error === codec.error || hasCode(error, 'NEED_DICTIONARY') ? withPartial(error, concatenate(chunks)) : error;
  } finally {
    codec.release();
  }
  return concatenate(chunks);
}
