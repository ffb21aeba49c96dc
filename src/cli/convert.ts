import { basename } from 'node:path';
import type { Format } from '../frame/options.js';
import type { GzHeaderOptions } from '../gz/framer.js';
import type { GzHeader } from '../gz/header-fields.js';
import { hasCode } from '../io/traits.js';
import { encoderConfig } from '../mem/encoder-config.js';
import { createEncoder } from '../mem/stream-encoder.js';
import { CodecStage, runStage, type Stage } from '../stream/stage.js';
import { ParallelEncoder } from '../thread/codecs/parallel.js';
import { POOL } from '../thread/node/host.js';
import type { Command } from './arguments.js';
import { Decoding } from './decoding.js';
import type { Input } from './input.js';
import { NANOSECONDS_PER_SECOND } from './output.js';
import { decodeOnAllCores, readRange } from './random-access.js';
import { raw } from './raw-names.js';
import type { Reporter } from './reporter.js';

/** Below this, starting workers takes longer than they save, at the usual levels. */
const MIN_PARALLEL_SIZE: number = 8 << 20;

export interface Conversion {
  plain: number;
  compressed: number;
  /** The first member's. */
  header: GzHeader | undefined;
  /** What gzip leaves out of its ratio: the header and trailer of a file's only member. */
  frameLength: number;
  hasTrailingData: boolean;
}

type Emit = (bytes: Uint8Array) => void | Promise<void>;

/** Compresses or decodes one input into `emit`. */
export async function convert(input: Input, command: Command, reporter: Reporter, emit: Emit): Promise<Conversion> {
  let [read, written] = [0, 0];
  const size = Number(input.stats?.size ?? 0);
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of input.chunks) {
      reporter.progress(input.name, read, size);
      read += chunk.length;
      yield chunk;
    }
  }

  const decoding = command.action === 'compress' ? undefined : new Decoding(input, command);
  let hasTrailingData = false;
  async function* converted(): AsyncGenerator<Uint8Array> {
    if (command.range) return yield* readRange(input, command.range, reporter);
    // -t and -l must see every header and trailer, and -N the first header.
    const mayUseCores =
      decoding?.format === 'gzip' && !decoding.mayPassThrough && command.action === 'decompress' && !command.usesName;
    const onCores =
      mayUseCores && (await decodeOnAllCores(input, command, ({ read }) => reporter.progress(input.name, read, size)));
    yield* onCores || runStage(decoding ?? compressing(input, command), counted());
  }

  try {
    for await (const chunk of converted()) {
      written += chunk.length;
      await emit(chunk);
    }
  } catch (error) {
    if (!hasCode(error, 'TRAILING_DATA')) throw error;
    reporter.warnOfTrailingData(input.name);
    hasTrailingData = true;
  } finally {
    reporter.endProgress();
  }
  const [plain, compressed] = decoding ? [written, size || read] : [read, written];
  return { plain, compressed, header: decoding?.firstHeader, frameLength: decoding?.frameLength ?? 0, hasTrailingData };
}

/** Gzip is always cut into the same pieces, so the number of threads never changes the output. */
function compressing({ name, stats }: Input, command: Command): Stage {
  const { format = 'gzip', level, threads, usesName, bgzf, rsyncable } = command;
  if (format !== 'gzip') return new CodecStage(createEncoder(format as Format, { level, rsyncable }));
  const header: GzHeaderOptions = {};
  if (usesName && stats) {
    const mtime = Number(stats.mtimeNs / NANOSECONDS_PER_SECOND);
    header.filename = raw(basename(name));
    header.mtime = mtime === mtime >>> 0 ? mtime : 0;
  }
  const isSmall = stats?.isFile() && stats.size < MIN_PARALLEL_SIZE && level < 10;
  const options = { level, threads, rsyncable, ...(bgzf ? { bgzf } : { header }) };
  return new ParallelEncoder(
    POOL,
    encoderConfig('gzip', options),
    options,
    threads === undefined ? isSmall : threads === 1,
  );
}
