import { type Chunks, CodecStage, type Stage } from '../stream/stage.js';
import { createDecoder, type DecoderFormat, gzipHeaderOf } from '../mem/decoders.js';
import { type Decoder, Extent, isPadding, Phase } from '../frame/decoder.js';
import type { Format } from '../frame/options.js';
import type { GzHeader } from '../gz/header-fields.js';
import { GzipLimit } from '../gz/header.js';
import { Flush, NO_BYTES, transfer } from '../io/codec.js';
import { GzipMagic } from '../frame/signature.js';
import { BUFFER_SIZE } from '../io/traits.js';
import type { Command } from './arguments.js';
import type { Input } from './input.js';
import { recognise } from './names.js';

/** What a file may hold whose suffix names a format. gzip's magic cannot begin either of the others. */
const FORMATS_BY_NAME: Readonly<Record<Format, DecoderFormat>> = { gzip: 'gzip', zlib: 'zlib-or-gzip', raw: 'auto' };

/** A decoder that notes the first header and, like `zcat -f`, can pass through what is not gzip. */
export class Decoding implements Stage {
  readonly format: DecoderFormat;
  firstHeader: GzHeader | undefined = undefined;
  private firstHeaderLength: number = 0;
  private readonly decoder: Decoder;
  private readonly stage: Stage;
  private readonly mayPassThrough: boolean;
  private passesThrough: boolean = false;
  /**
   * Since the last member: padding and perhaps half of the magic, as runs of one byte. They belong to the plain data
   * unless a member follows.
   */
  private undecided: { byte: number; count: number }[] | undefined = [];
  private hasSeenMember: boolean = false;

  constructor({ name, stats }: Input, command: Command) {
    const format = (this.format = command.format ?? FORMATS_BY_NAME[recognise(name, command)?.format ?? 'gzip']);
    const isCat = command.force && command.action === 'decompress' && (command.toStdout || !stats);
    this.mayPassThrough = isCat && format === 'gzip';
    this.decoder = createDecoder(format, {}, this.mayPassThrough ? Extent.OneStream : Extent.WholeInput);
    this.stage = new CodecStage(this.decoder);
  }

  get frameLength(): number {
    const isOnlyMember = this.firstHeader && this.firstHeader === gzipHeaderOf(this.decoder);
    return isOnlyMember ? this.firstHeaderLength + GzipLimit.TrailerLength : 0;
  }

  process(input: Uint8Array, flush: Flush): Chunks {
    return this.mayPassThrough ? this.decodeOrPass(input, flush) : this.decode(input, flush);
  }

  private async *decode(input: Uint8Array, flush: Flush): Chunks {
    // A byte at a time through the first header: one chunk can hold many members.
    let at = 0;
    for (; at < input.length && this.decoder.phase === Phase.Header && !this.firstHeader; at++) {
      yield* this.stage.process(input.subarray(at, at + 1), Flush.None);
      this.firstHeader = gzipHeaderOf(this.decoder);
      this.firstHeaderLength = this.decoder.totalIn;
    }
    yield* this.stage.process(input.subarray(at), flush);
  }

  private async *decodeOrPass(input: Uint8Array, flush: Flush): Chunks {
    const { decoder } = this;
    let at = 0;
    while (at < input.length && !this.passesThrough) {
      if (!this.undecided) {
        const { totalIn } = decoder;
        yield* this.stage.process(input.subarray(at), Flush.None);
        at += decoder.totalIn - totalIn;
        if (decoder.phase === Phase.End) this.undecided = [];
        continue;
      }
      const [byte, last] = [input[at], this.undecided.at(-1)];
      const isAfterFirst = last?.byte === GzipMagic.First;
      if (isAfterFirst && byte === GzipMagic.Second) {
        decoder.reset();
        decoder.run(transfer(Uint8Array.of(GzipMagic.First), NO_BYTES), Flush.None);
        this.undecided = undefined;
        this.hasSeenMember = true;
      } else if (!isAfterFirst && (byte === GzipMagic.First || (this.hasSeenMember && isPadding(byte)))) {
        if (last?.byte === byte) last.count++;
        else this.undecided.push({ byte, count: 1 });
        at++;
      } else {
        this.passesThrough = true;
      }
    }
    if (!this.undecided) return yield* this.stage.process(NO_BYTES, flush);
    if (!this.passesThrough && flush !== Flush.Finish) return;
    for (const { byte, count } of this.undecided.splice(0)) {
      for (let left = count; left > 0; left -= BUFFER_SIZE)
        yield new Uint8Array(Math.min(left, BUFFER_SIZE)).fill(byte);
    }
    yield input.slice(at);
  }
}
