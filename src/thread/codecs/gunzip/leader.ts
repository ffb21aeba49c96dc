import { Limit } from '../../../deflate/format.js';
import type { DecoderConfig } from '../../../frame/decoder.js';
import { JoiningDeframer } from '../../../gz/seams.js';
import type { OwnedBytes } from '../../../io/arguments.js';
import { Flush, NO_BYTES } from '../../../io/codec.js';
import { StreamDecoder } from '../../../mem/stream-decoder.js';
import type { Resumption } from '../../../seek/indexes/gztool.js';
import type { CheckedSource } from '../../../seek/source.js';
import { type Chunks, CodecStage, type Stage } from '../../../stream/stage.js';
import type { PartEnd, PartJob } from '../../worker/part.js';

/** A part that a worker has decoded, and where in the file its bytes begin. */
export interface DecodedPart {
  job: PartJob;
  offset: number;
  output: OwnedBytes;
  end: PartEnd;
}

/**
 * The one decoder that goes through a file from its start. Where it stands exactly at a part that a worker has decoded,
 * it skips that part. All else it decodes itself, so every error, limit and trailing byte is judged as in streaming.
 */
export class Leader {
  readonly decoder: StreamDecoder;
  private readonly frame: JoiningDeframer = new JoiningDeframer();
  private readonly stage: Stage;
  /** An index's checksums vouch for its windows only while all the data so far has matched them. */
  private trustsSums: boolean = true;

  constructor(
    private readonly source: CheckedSource,
    config: DecoderConfig,
  ) {
    this.decoder = new StreamDecoder(config, undefined, this.frame);
    this.stage = new CodecStage(this.decoder);
  }

  /** Decodes up to `bit` of the file. It may stop within the same byte, or before a block that starts later. */
  async *decodeUpTo(bit: number): Chunks {
    const { decoder, source } = this;
    if (decoder.bitPosition >= bit) return;
    decoder.pauseAtBlockFrom(bit);
    for await (const piece of source.pieces(decoder.totalIn, Math.min(Math.ceil(bit / 8), source.size))) {
      yield* this.stage.process(piece, Flush.None);
    }
  }

  async *decodeRest(): Chunks {
    this.decoder.pauseAtBlockFrom(Infinity);
    yield* this.decodeUpTo(Infinity);
    yield* this.stage.process(NO_BYTES, Flush.Finish);
  }

  /** Skips `part` if its output is what decoding it here would give, and returns whether it did. */
  trySkip(part: DecodedPart | undefined): part is DecodedPart {
    const { decoder } = this;
    if (
      !part ||
      !this.startsHere(part) ||
      !decoder.hasRoomFor(part.output.length) ||
      !this.frame.join(part.end.seams)
    ) {
      return (this.trustsSums = false);
    }
    const { job, offset, output, end } = part;
    const { tail } = end.seams;
    const earlier = tail || output.length >= Limit.MaxDistance ? NO_BYTES : decoder.history().slice();
    const byteCount = Math.ceil(end.bit / 8);
    decoder.skip(offset + byteCount - decoder.totalIn, output.length);
    if (end.isAfterMember) decoder.resumeAfterMember();
    else {
      decoder.resumeAtBlock(job.bytes[byteCount - 1], 8 * byteCount - end.bit, earlier);
      decoder.addHistory(tail ? output.subarray(output.length - tail.size) : output);
    }
    return true;
  }

  private startsHere({ job, offset, end: { window } }: DecodedPart): boolean {
    const { decoder } = this;
    if (decoder.bitPosition !== startBitOf(job, offset)) return false;
    if (!job.resumption) return !offset || decoder.streamEnd === offset;
    if (!decoder.isAtBlock()) return false;
    // Our own index leaves zeros in a window where nothing refers to it, so there its checksum must stand in.
    if (job.sum !== undefined) return this.trustsSums;
    const history = decoder.history();
    return (
      window.length <= history.length &&
      window.every((byte, at) => byte === history[history.length - window.length + at])
    );
  }
}

/** Where in the file a part starts, given the `offset` of its first byte. */
export function startBitOf({ resumption }: { resumption?: Resumption }, offset: number): number {
  return 8 * offset + (resumption?.bits ? 8 - resumption.bits : 0);
}
