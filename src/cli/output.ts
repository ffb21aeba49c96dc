import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  futimesSync,
  linkSync,
  lstatSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hasCode } from '../io/traits.js';

const FATAL_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Writes all of `bytes`. Node's own stdout stream overlooks a short write to a file, as on a full disk. */
export async function writeFully(fd: number, bytes: Uint8Array): Promise<void> {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      if (!hasCode(error, 'EAGAIN')) throw error;
      await setTimeout(1);
    }
  }
}

export function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** An output file that has a temporary name until it is complete, and is removed if it never is. */
export class PendingFile {
  readonly fd: number;
  private readonly path: string;

  constructor(besidePath: string) {
    this.path = join(dirname(besidePath), `.flate2-${randomBytes(6).toString('hex')}`);
    for (const signal of FATAL_SIGNALS) process.on(signal, this.onSignal);
    try {
      // Private until it has the input's owner and mode.
      this.fd = openSync(this.path, 'wx', 0o600);
    } catch (error) {
      this.stopListening();
      throw error;
    }
  }

  /** Gives the file its attributes and its name. Returns false if that name is taken and may not be overwritten. */
  commit(path: string, like: Stats, mtimeSeconds: number, overwrites: boolean): boolean {
    let mode = like.mode & 0o7777;
    try {
      fchownSync(this.fd, like.uid, like.gid);
    } catch {
      // Only root may give a file away. Under another owner, set-id bits would grant that owner's rights.
      mode &= 0o777;
    }
    fchmodSync(this.fd, mode);
    futimesSync(this.fd, like.atimeMs / 1000, mtimeSeconds);
    // The input is about to go, so the output must be on the disk first.
    fsyncSync(this.fd);
    if (!overwrites) {
      try {
        // Unlike a rename, this fails if the name was taken in the meantime.
        linkSync(this.path, path);
        return true;
      } catch {
        if (exists(path)) return false;
      }
    }
    renameSync(this.path, path);
    return true;
  }

  /** Removes the temporary name. Call it on every path. */
  dispose(): void {
    this.stopListening();
    rmSync(this.path, { force: true });
    closeSync(this.fd);
  }

  private stopListening(): void {
    for (const signal of FATAL_SIGNALS) process.off(signal, this.onSignal);
  }

  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.dispose();
    // Dying of the signal itself tells a shell to stop its script too.
    process.kill(process.pid, signal);
  };
}
