import { type Chunks, CodecStage, type Stage } from '../async/stage.js';
import { createDecoder } from '../codecs/decoders.js';
import { Extent, Phase } from '../frame/decoder.js';
import { Flush } from '../io/codec.js';
import { concatenate } from '../io/memory.js';
import type { FeedMessage, JobResult } from './protocol.js';

/** A step ends once it has this much output. */
const STEP_LENGTH: number = 1 << 20;

/** The worker's half of a gzip stream that cannot be split. */
export class FedDecoder {
  private stage: Stage | undefined = undefined;
  private output: Chunks | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;

  async step({ bytes, isLast, followsMember, options }: FeedMessage): Promise<JobResult> {
    if (this.failure) throw this.failure.error;
    if (!this.stage) {
      const decoder = createDecoder('gzip', options, Extent.WholeInput);
      if (followsMember) decoder.phase = Phase.Between;
      this.stage = new CodecStage(decoder);
    }
    if (bytes) this.output = this.stage.process(bytes, isLast ? Flush.Finish : Flush.None);
    const chunks: Uint8Array[] = [];
    let hasMore = true;
    try {
      for (let length = 0; hasMore && length < STEP_LENGTH;) {
        const { value } = await (this.output as Chunks).next();
        hasMore = value !== undefined;
        if (value) chunks.push(value);
        length += value?.length ?? 0;
      }
    } catch (error) {
      // The next step throws it: bytes decoded before it come first.
      this.failure = { error };
    }
    return { output: concatenate(chunks), hasMore };
  }
}
