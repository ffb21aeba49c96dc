import { constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { retryMilliseconds } from '../event-loop.js';
import { hasCode } from '../../io/traits.js';

// A worker that is blocked in a system call cannot be ended, and keeps its process from exiting, even by
// `process.exit`. So workers poll the descriptors that can block for ever.

/** Opens a blocking pipe or terminal a second time, as non-blocking. That takes Linux; elsewhere it gives `undefined`. */
export function openPollable(fd: number, isForReading: boolean): number | undefined {
  try {
    const stats = fstatSync(fd);
    if (!stats.isFIFO() && !isatty(fd)) return undefined;
    const flags = parseInt(/flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'))?.[1] ?? '', 8);
    if (flags & constants.O_NONBLOCK) return undefined;
    const access = isForReading ? constants.O_RDONLY : constants.O_WRONLY;
    return openSync(`/proc/self/fd/${fd}`, access | constants.O_NONBLOCK | constants.O_NOCTTY);
  } catch {
    return undefined;
  }
}

/** Repeats `call` while it fails with `code`, and sleeps in between. */
export function untilReady<Argument>(
  call: (argument: Argument) => number,
  argument: Argument,
  code: string = 'EAGAIN',
): number {
  for (let attempts = 0; ; attempts++) {
    try {
      return call(argument);
    } catch (error) {
      if (!hasCode(error, code)) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, retryMilliseconds(attempts));
  }
}
