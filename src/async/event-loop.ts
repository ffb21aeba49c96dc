/** How long codecs may hold the event loop. One more slice of work can follow, so a stretch stays under about 10 ms. */
const TURN_MILLISECONDS: number = 4;

/** Shared by all streams: those in one pipeline hand each other work without the event loop running in between. */
let turnStart: number = 0;
let pendingTurn: Promise<void> | undefined;

/** Resolves after timers, I/O and messages have had their turn. Browsers clamp `setTimeout`, so they get a message. */
export function nextTurn(): Promise<void> {
  return (pendingTurn ??= new Promise<void>((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => resolve(port1.close());
    port2.postMessage(0);
  }).then((): void => {
    turnStart = performance.now();
    pendingTurn = undefined;
  }));
}

export function isTurnOver(): boolean {
  // A clock can jump back when tests fake it.
  return Math.abs(performance.now() - turnStart) > TURN_MILLISECONDS;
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
