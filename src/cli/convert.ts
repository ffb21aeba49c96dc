import { basename } from 'node:path';
import { CodecStage, runStage, type Stage } from '../async/stage.js';
import { createEncoder } from '../codecs/encoders.js';
import type { Format } from '../frame/options.js';
import type { GzHeaderOptions } from '../gz/framer.js';
import type { GzHeader } from '../gz/header-fields.js';
import { hasCode } from '../io/traits.js';
import { POOL } from '../thread/node/host.js';
import { ParallelEncoder } from '../thread/parallel.js';
import type { Command } from './arguments.js';
import { Decoding } from './decoding.js';
import type { Input } from './input.js';
import { NANOSECONDS_PER_SECOND } from './output.js';
import { raw } from './raw-names.js';
import type { Reporter } from './reporter.js';

/** Below this, starting workers takes longer than they save, at the usual levels. */
const MIN_PARALLEL_SIZE: number = 8 << 20;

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
  const [plain, compressed] = decoding ? [written, size || read] : [read, written];
  return { plain, compressed, header: decoding?.firstHeader, hasTrailingData };
}

/** Gzip is always cut into the same pieces, so the number of threads never changes the output. */
function compressing({ name, stats }: Input, { format = 'gzip', level, threads, usesName }: Command): Stage {
  if (format !== 'gzip') return new CodecStage(createEncoder(format as Format, { level }));
  const header: GzHeaderOptions = {};
  if (usesName && stats) {
    const mtime = Number(stats.mtimeNs / NANOSECONDS_PER_SECOND);
    header.filename = raw(basename(name));
    header.mtime = mtime === mtime >>> 0 ? mtime : 0;
  }
  const isSmall = stats?.isFile() && stats.size < MIN_PARALLEL_SIZE && level < 10;
  return new ParallelEncoder(POOL, 'gzip', { level, header, threads }, threads === undefined ? isSmall : threads === 1);
}
