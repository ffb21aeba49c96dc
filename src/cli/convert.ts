import type { Stats } from 'node:fs';
import { basename } from 'node:path';
import { decoderStage, encoderStage, runStage, type Stage } from '../async/stage.js';
import { createDecoder, gzipHeaderOf } from '../codecs/decoders.js';
import { createEncoder } from '../codecs/encoders.js';
import { Extent, Phase } from '../frame/decoder.js';
import type { Format } from '../frame/options.js';
import { GzipMagic } from '../io/signature.js';
import type { GzHeaderOptions } from '../gz/framer.js';
import type { GzHeader } from '../gz/header-fields.js';
import { Flush, NO_BYTES } from '../io/codec.js';
import { concatenate } from '../io/memory.js';
import { hasCode } from '../io/traits.js';
import { POOL } from '../thread/node/host.js';
import { ParallelGzip } from '../thread/parallel.js';
import type { Command } from './arguments.js';
import { recognise } from './names.js';
import type { Reporter } from './reporter.js';

/** Below this, starting workers takes longer than they save, at the usual levels. */
const MIN_PARALLEL_SIZE: number = 8 << 20;

export interface Input {
  name: string;
  /** Absent for standard input. */
  stats?: Stats;
  chunks: AsyncIterable<Uint8Array>;
}

export interface Conversion {
  plain: number;
  compressed: number;
  /** The first member's. */
  header: GzHeader | undefined;
  hasTrailingData: boolean;
}

type Emit = (bytes: Uint8Array) => void | Promise<void>;

/** Compresses or decodes one input into `emit`. */
export async function convert(input: Input, command: Command, reporter: Reporter, emit: Emit): Promise<Conversion> {
  let [read, written] = [0, 0];
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of input.chunks) {
      reporter.progress(input.name, read, input.stats?.size);
      read += chunk.length;
      yield chunk;
    }
  }

  const decoding = command.action === 'compress' ? undefined : new Decoding(input, command);
  let hasTrailingData = false;
  try {
    for await (const chunk of runStage(decoding ?? compressing(input, command), counted())) {
      written += chunk.length;
      await emit(chunk);
    }
  } catch (error) {
    if (!hasCode(error, 'TRAILING_DATA')) throw error;
    reporter.warn(`${input.name}: decompression OK, trailing garbage ignored`);
    hasTrailingData = true;
  } finally {
    reporter.endProgress();
  }
  const [plain, compressed] = decoding ? [written, input.stats?.size || read] : [read, written];
  return { plain, compressed, header: decoding?.firstHeader, hasTrailingData };
}

/** Gzip is always cut into the same pieces, so the number of threads never changes the output. */
function compressing({ name, stats }: Input, { format = 'gzip', level, threads, usesName }: Command): Stage {
  if (format !== 'gzip') return encoderStage(createEncoder(format as Format, { level }));
  const header: GzHeaderOptions = {};
  if (usesName && stats) {
    const mtime = Math.floor(stats.mtimeMs / 1000);
    header.filename = basename(name);
    header.mtime = mtime === mtime >>> 0 ? mtime : 0;
  }
  const isSmall = stats?.isFile() && stats.size < MIN_PARALLEL_SIZE && level < 10;
  return new ParallelGzip(POOL, { level, header, threads }, threads === undefined ? isSmall : threads === 1);
}

/** A decoder that notes the first header and, like `zcat -f`, can pass through what is not gzip. */
class Decoding implements Stage {
  firstHeader: GzHeader | undefined = undefined;
  private readonly decoder: ReturnType<typeof createDecoder>;
  private readonly stage: Stage;
  /** The input's first bytes, while they are too few to tell whether to pass it through. */
  private undecided: Uint8Array | undefined;
  private passesThrough: boolean = false;

  constructor({ name, stats }: Input, command: Command) {
    const format = command.format ?? recognise(name, command)?.format ?? 'gzip';
    this.decoder = createDecoder(format, {}, Extent.WholeInput);
    this.stage = decoderStage(this.decoder);
    const mayPassThrough = command.force && command.action === 'decompress' && (command.toStdout || !stats);
    this.undecided = mayPassThrough && format === 'gzip' ? NO_BYTES : undefined;
  }

  async *process(input: Uint8Array, flush: Flush): ReturnType<Stage['process']> {
    if (this.undecided) {
      input = this.undecided = concatenate([this.undecided, input]);
      if (input.length < 2 && flush !== Flush.Finish) return;
      this.undecided = undefined;
      this.passesThrough = input[0] !== GzipMagic.First || input[1] !== GzipMagic.Second;
    }
    if (this.passesThrough) return yield input.slice();
    // A byte at a time through the first header: one chunk can hold many members.
    let at = 0;
    for (; at < input.length && this.decoder.phase === Phase.Header && !this.firstHeader; at++) {
      yield* this.stage.process(input.subarray(at, at + 1), Flush.None);
      this.firstHeader = gzipHeaderOf(this.decoder);
    }
    yield* this.stage.process(input.subarray(at), flush);
  }
}
