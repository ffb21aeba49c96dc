/** How long codecs may hold the event loop. One more slice of work can follow, so a stretch stays under about 10 ms. */
const TURN_MILLISECONDS: number = 4;

/** Shared by all streams: those in one pipeline hand each other work without the event loop running in between. */
let turnStart: number = 0;
let turnCount: number = 0;

/** Test runners replace timers with ones that wait for the test, and mark them so. */
export function isReal(timer: unknown): boolean {
  return typeof timer === 'function' && !('clock' in timer) && !('mock' in timer);
}

/** Uses the first way that the host has. Browsers clamp `setTimeout`, so a message comes before it. */
function afterEvents(callback: () => void): void {
  if (isReal(globalThis.setImmediate) && setImmediate.name === 'setImmediate') {
    setImmediate(callback);
  } else if (typeof MessageChannel === 'function') {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      callback();
    };
    port2.postMessage(0);
  } else if (isReal(globalThis.setTimeout)) {
    setTimeout(callback, 0);
  } else {
    callback();
  }
}

/** Resolves after timers, I/O and messages have had their turn. Each caller waits alone, so none can strand another. */
export async function nextTurn(): Promise<void> {
  const waitedIn = turnCount;
  await new Promise<void>(afterEvents);
  if (turnCount !== waitedIn) return;
  turnCount++;
  turnStart = Date.now();
}

export function isTurnOver(): boolean {
  // A clock can jump back.
  return Math.abs(Date.now() - turnStart) >= TURN_MILLISECONDS;
}

/** Not every host's signals have `throwIfAborted`. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw signal.reason;
}

/** How long to wait before asking a descriptor again that would block. It grows, so that a long wait costs little. */
export function retryMilliseconds(attempts: number): number {
  return Math.min(attempts / 8, 20);
}

export function backOff(attempts: number): Promise<void> {
  return attempts ? new Promise((resolve) => setTimeout(resolve, retryMilliseconds(attempts))) : nextTurn();
}

/** Lets one party sleep until another has changed something. */
export class Wakeup {
  private sleepers: (() => void)[] = [];

  async until(condition: () => unknown): Promise<void> {
    while (!condition()) await new Promise<void>((resolve) => this.sleepers.push(resolve));
  }

  wake(): void {
    for (const resolve of this.sleepers.splice(0)) resolve();
  }
}

/** Runs asynchronous jobs one after another, in the order asked. */
export class Sequence {
  private tail: Promise<unknown> = Promise.resolve();

  run<T>(job: () => Promise<T>): Promise<T> {
    const result = this.tail.then(job);
    this.tail = result.catch(ignore);
    return result;
  }
}

export function ignore(): void {}

/** A timer that does not keep Node alive. */
export function backgroundTimer(callback: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(callback, milliseconds);
  (timer as { unref?: () => void }).unref?.();
  return timer;
}
