import { updateCrc32 } from '../checksum/crc32.js';
import { RAW_FRAMER } from '../frame/raw.js';
import { Flush } from '../io/codec.js';
import { gunzip } from '../one-shot/decode.js';
import { encodeAll } from '../one-shot/encode.js';
import type { Job, JobResult } from './protocol.js';

/** Does a pool's job, in a worker or inline. */
export function runJob(job: Job): JobResult {
  if (job.type === 'gunzip') return { output: gunzip(job.bytes, job.options), crc: 0 };
  const dictionary = job.bytes.subarray(0, job.historyLength);
  const input = job.bytes.subarray(job.historyLength);
  return {
    output: encodeAll(RAW_FRAMER, input, { ...job.options, dictionary }, job.isLast ? Flush.Finish : Flush.Sync),
    crc: updateCrc32(0, input),
  };
}
