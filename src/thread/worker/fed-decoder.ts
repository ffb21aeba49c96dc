import { isTurnOver, nextTurn } from '../../stream/event-loop.js';
import { createDecoder } from '../../mem/decoders.js';
import { type Decoder, Extent, Phase } from '../../frame/decoder.js';
import { Flush, NO_BYTES, Stop, type Transfer, transfer } from '../../io/codec.js';
import type { FeedMessage, JobResult } from '../protocol.js';

/** A step ends once it has this much output. */
const STEP_LENGTH: number = 1 << 20;

/** The worker's half of a gzip stream that cannot be split. */
export class FedDecoder {
  private decoder: Decoder | undefined = undefined;
  private readonly io: Transfer = transfer(NO_BYTES, NO_BYTES);

  async step({ bytes, isLast, followsMember, options }: FeedMessage): Promise<JobResult> {
    if (isTurnOver()) await nextTurn();
    if (!this.decoder) {
      this.decoder = createDecoder('gzip', options, Extent.WholeInput);
      if (followsMember) this.decoder.phase = Phase.Between;
    }
    const output = new Uint8Array(STEP_LENGTH);
    const io = Object.assign(this.io, bytes && { input: bytes, read: 0 }, { output, written: 0 });
    let hasMore = true;
    try {
      hasMore = this.decoder.run(io, isLast ? Flush.Finish : Flush.None) === Stop.NeedOutput;
    } catch (error) {
      // Decoded bytes come first. The decoder throws the error again at the next step.
      if (!io.written) throw error;
    }
    return { output: io.written < output.length ? output.slice(0, io.written) : output, hasMore };
  }
}
