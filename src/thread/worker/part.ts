import { crc32 } from '../../checksum/sums.js';
import { Limit } from '../../deflate/format.js';
import type { DecoderConfig } from '../../frame/decoder.js';
import { NO_LIMIT } from '../../frame/limit.js';
import { PartDeframer, type Seams } from '../../gz/seams.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { StreamDecoder } from '../../mem/stream-decoder.js';
import { misfitIndex } from '../../seek/indexes/fields.js';
import type { Resumption } from '../../seek/indexes/gztool.js';
import { resume, unpackWindow } from '../../seek/indexes/window.js';
import { fillInSlices } from '../../seek/span.js';

/** A stretch of a gzip file that a worker decodes apart from the rest. Positions in it count from its first byte. */
export interface PartJob {
  type: 'part';
  bytes: Uint8Array;
  config: DecoderConfig;
  /** How to start within a member. Without it, the bytes begin with a member. */
  resumption: Resumption | undefined;
  /** It ends before the first block at or after this bit, or else after a member, with its last byte. */
  stopBit: number;
  /** The length of its data, and the CRC-32 if an index has one. */
  size: number;
  sum: number | undefined;
}

/** What is needed to go on from where a part ends. */
export interface PartEnd {
  seams: Seams;
  bit: number;
  isAfterMember: boolean;
  /** The history that the part was decoded with. */
  window: Uint8Array;
}

/** Throws at anything unusual. That judges nothing: the caller then decodes these bytes itself. */
export async function decodePart(job: PartJob, sharesThread: boolean): Promise<{ output: OwnedBytes; end: PartEnd }> {
  const { bytes, resumption, sum } = job;
  const frame = new PartDeframer(resumption !== undefined);
  const decoder = new StreamDecoder(
    { ...job.config, trailing: 'reject', verify: true, limit: NO_LIMIT },
    undefined,
    frame,
  );
  const window = resumption ? unpackWindow(resumption.window) : NO_BYTES;
  const output = new Uint8Array(Math.min(job.size, bytes.length * Limit.MaxExpansion));
  const io = transfer(bytes, NO_BYTES);
  try {
    if (resumption) resume(decoder, io, resumption.bits, window);
    decoder.pauseAtBlockFrom(job.stopBit);
    const stop = await fillInSlices(io, output, sharesThread, () => decoder.run(io, Flush.None));
    const isAfterMember = decoder.streamEnd === bytes.length;
    const isComplete = (stop === Stop.Paused || isAfterMember) && io.written === output.length;
    if (!isComplete || (sum !== undefined && crc32(output) !== sum)) throw misfitIndex(0);
    return { output, end: { seams: frame.seams, bit: decoder.bitPosition, isAfterMember, window } };
  } finally {
    decoder.release();
  }
}
