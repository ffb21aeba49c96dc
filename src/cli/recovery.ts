import type { GzHeader } from '../gz/header-fields.js';
import { FlateError } from '../io/error.js';
import { recover } from '../seek/recover/recover.js';
import type { Command } from './arguments.js';
import type { Conversion } from './conversion.js';
import { DamageReport } from './damage-report.js';
import { Decoding } from './decoding.js';
import type { Input } from './input.js';
import { type Reporter, Warning } from './reporter.js';
import { withSeekable } from './seekable.js';
import type { Sink } from './sink.js';

/** The header at the start of a file, if it has survived. */
async function firstHeader(input: Input, command: Command): Promise<GzHeader | undefined> {
  const decoding = new Decoding(input, command);
  const chunks = decoding.decodeAll(input.chunks);
  try {
    await chunks.next();
  } catch (error) {
    if (!(error instanceof FlateError)) throw error;
  } finally {
    await chunks.return(undefined);
  }
  return decoding.firstHeader;
}

/** What `convert` does for `--recover`. Throws a `Warning` if there is nothing to save, so that no output is left. */
export function recoverInto(input: Input, command: Command, reporter: Reporter, sink: Sink): Promise<Conversion> {
  const { name } = input;
  return withSeekable(input, async (source) => {
    const { size } = source;
    const header = command.usesName && input.source ? await firstHeader(input, command) : undefined;
    const report = new DamageReport(name, size, reporter);
    try {
      for await (const piece of recover(source, { onProgress: ({ read }) => reporter.progress(name, read, size) })) {
        report.add(piece);
        await sink.write(piece.bytes);
      }
    } finally {
      reporter.endProgress();
      await sink.flush?.();
    }
    report.endRun();
    if (!report.written && (report.isDamaged || !size)) throw new Warning('found nothing to recover');
    report.summarise();
    return { plain: report.written, compressed: size, header, frameLength: 0, hasTrailingData: false };
  });
}
