import {
  type BigIntStats,
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  futimesSync,
  linkSync,
  openSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { hasCode } from '../io/traits.js';
import { exists } from './names.js';
import { raw } from './raw-names.js';
import { describeError, type Reporter } from './reporter.js';
import type { SignalGuard } from './signals.js';
import { DescriptorSink, OutputError, type Sink } from './sink.js';

export const NANOSECONDS_PER_SECOND: bigint = 1_000_000_000n;

/** What an output takes over from its input. */
export type Attributes = Pick<BigIntStats, 'mode' | 'uid' | 'gid' | 'atimeNs' | 'mtimeNs'>;

/**
 * Node cuts a time to microseconds, and an output that is older than its input makes `make` build it for ever. So this
 * rounds up, to the middle of a microsecond, which no double's error leaves. It is text because Node takes a negative
 * number for now.
 */
function timeArgument(nanoseconds: bigint): string {
  const [whole, fraction] = [
    Number(nanoseconds / NANOSECONDS_PER_SECOND),
    Number(nanoseconds % NANOSECONDS_PER_SECOND),
  ];
  return String(whole + (fraction && (Math.ceil(fraction / 1000) + 0.5) / 1e6));
}

/** Returns the error, if `action` throws one. */
function attempt(action: () => void): unknown {
  try {
    return action();
  } catch (error) {
    return error;
  }
}

/** Puts the folder's list of names on the disk. Not every system can, and a folder may be closed to reading. */
function syncFolder(folder: string): void {
  let fd: number | undefined;
  const error = attempt(() => fsyncSync((fd = openSync(raw(folder), 'r'))));
  if (fd !== undefined) closeSync(fd);
  if (error && !['EACCES', 'EBADF', 'EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM'].some((code) => hasCode(error, code)))
    throw error;
}

/** The name need not be secret, since opening it fails if it is taken. Loading `node:crypto` would slow every start. */
function temporaryName(): string {
  return `.flate2-${Math.floor(Math.random() * 16 ** 12)
    .toString(16)
    .padStart(12, '0')}`;
}

/** An output file that has a temporary name until it is complete, and is removed if it never is. */
export class PendingFile implements Sink {
  private readonly fd: number;
  private readonly sink: DescriptorSink;
  private readonly temporaryPath: string;

  constructor(
    private readonly target: string,
    private readonly signals: SignalGuard,
    private readonly reporter: Reporter,
  ) {
    this.temporaryPath = join(dirname(target), temporaryName());
    signals.protect(() => this.removeTemporaryName());
    try {
      // Private until it has the input's owner and mode.
      this.fd = openSync(raw(this.temporaryPath), 'wx', 0o600);
    } catch (error) {
      throw new OutputError(target, error);
    }
    this.sink = new DescriptorSink(this.fd, target);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.sink.write(bytes);
  }

  flush(): Promise<void> {
    return this.sink.flush();
  }

  /**
   * Gives the file its attributes and its name, and puts both on the disk, since the input is about to go. Returns false
   * if that name is taken and may not be overwritten.
   */
  async commit(path: string, attributes: Attributes, overwrites: boolean): Promise<boolean> {
    try {
      this.takeOver(attributes, path);
      fsyncSync(this.fd);
      await this.signals.deliver();
      if (!this.takeName(path, overwrites)) return false;
      syncFolder(dirname(path));
    } catch (error) {
      throw new OutputError(path, error);
    }
    await this.signals.deliver();
    return true;
  }

  /** Call it on every path. */
  dispose(): void {
    this.removeTemporaryName();
    closeSync(this.fd);
  }

  private takeOver({ mode, uid, gid, atimeNs, mtimeNs }: Attributes, path: string): void {
    const { fd } = this;
    // Any member may set the group, but only root the owner. That comes last: the others need the file to be ours.
    attempt(() => fchownSync(fd, -1, Number(gid)));
    const refusals = [
      attempt(() => fchmodSync(fd, Number(mode) & 0o777)),
      attempt(() => futimesSync(fd, timeArgument(atimeNs), timeArgument(mtimeNs))),
    ];
    attempt(() => fchownSync(fd, Number(uid), -1));
    for (const error of refusals) if (error) this.reporter.warn(`${path}: ${describeError(error)}`);
  }

  private takeName(path: string, overwrites: boolean): boolean {
    if (!overwrites) {
      // Unlike a rename, this fails if the name was taken in the meantime. Not every file system can link.
      if (!attempt(() => linkSync(raw(this.temporaryPath), raw(path)))) return true;
      if (exists(path)) return false;
    }
    renameSync(raw(this.temporaryPath), raw(path));
    return true;
  }

  private removeTemporaryName(): void {
    rmSync(raw(this.temporaryPath), { force: true });
  }
}
