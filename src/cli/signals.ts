import { setImmediate } from 'node:timers/promises';

const FATAL_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/**
 * Lets a signal remove an unfinished file before it ends the process. Node hands over a signal only when the event
 * loop polls, and forgets one whose listener has gone by then. So the guard stays from one file to the next.
 */
export class SignalGuard {
  private cleanUp: (() => void) | undefined = undefined;

  /** Until the next call, a signal runs `cleanUp`. */
  protect(cleanUp: () => void): void {
    if (!this.cleanUp) for (const signal of FATAL_SIGNALS) process.on(signal, this.onSignal);
    this.cleanUp = cleanUp;
  }

  /** Lets a signal that has come take effect. A poll lies between any two of these turns. */
  async deliver(): Promise<void> {
    await setImmediate();
    await setImmediate();
  }

  /** Gives signals their usual effect again, which also ends a blocked write. */
  async release(): Promise<void> {
    if (this.cleanUp) await this.deliver();
    this.stopListening();
  }

  private stopListening(): void {
    for (const signal of FATAL_SIGNALS) process.off(signal, this.onSignal);
    this.cleanUp = undefined;
  }

  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.cleanUp?.();
    this.stopListening();
    // Dying of the signal itself tells a shell to stop its script too.
    process.kill(process.pid, signal);
  };
}
