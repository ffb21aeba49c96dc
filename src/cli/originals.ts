import { type BigIntStats, fstatSync, statSync } from 'node:fs';
import type { Command } from './arguments.js';
import type { Input } from './input.js';
import { exists, recognise, suffixToWrite } from './names.js';
import { raw } from './raw-names.js';

/** What all names of a regular file have in common. Anything else has none: a terminal may be both read and written. */
function identityOf(stats: BigIntStats | undefined): string | undefined {
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

function identityAt(path: string): string | undefined {
  try {
    return identityOf(statSync(raw(path), { bigint: true }));
  } catch {
    // A path that leads nowhere is no input.
    return undefined;
  }
}

/** The inputs of `--recover`. They may hold more than it can save, so no output may replace one, under any name. */
export class Originals {
  private readonly named: ReadonlySet<string | undefined>;

  constructor(private readonly command: Command) {
    const paths = command.files.filter((file) => file !== '-');
    this.named = new Set(paths.map((path) => identityAt(path) ?? identityAt(path + suffixToWrite(command))));
  }

  /** Throws if giving an output this name would replace an input. */
  checkPath(path: string, input: Input): void {
    const isFoundInFolder = this.command.recursive && recognise(path, this.command) && exists(path);
    if (isFoundInFolder || this.includes(identityAt(path), input))
      throw new Error(`the output would replace the input ${path}; use -c`);
  }

  /** Throws if the shell has directed the output into an input. */
  checkDescriptor(fd: number, input: Input): void {
    if (this.includes(identityOf(fstatSync(fd, { bigint: true })), input))
      throw new Error('the output would be written into an input');
  }

  private includes(identity: string | undefined, { stats, fd }: Input): boolean {
    const current = identityOf(fd === undefined ? stats : fstatSync(fd, { bigint: true }));
    return identity !== undefined && (identity === current || this.named.has(identity));
  }
}
