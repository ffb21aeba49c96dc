import { settingsFor, STRATEGIES } from '../../deflate/encode/levels.js';
import { toBytes } from '../../io/arguments.js';
import { transfer, ZLIB_FLUSHES } from '../../io/codec.js';
import type { TransformDriver } from '../../stream/node/driver.js';
import { levelOf } from '../zstream/deflate.js';
import { asZlibError } from './errors.js';

/** The synchronous part of node:zlib's binding, which packages such as pngjs and minizlib reach as `_handle`. */
export class Handle {
  /** How much of the output, and how much of the input, the last `writeSync` left. */
  readonly writeState: number[] = [0, 0];

  constructor(private readonly driver: TransformDriver) {}

  /** There is no native memory to free. */
  close(): void {}

  reset(): void {
    this.driver.reset();
  }

  params(level: number, strategy: number): void {
    this.driver.codec.configure?.(settingsFor(levelOf(level), STRATEGIES[strategy]));
  }

  /** Returns how much of the input and of the output is left, as it did up to Node 8. */
  writeSync(
    flush: number,
    input: Uint8Array,
    inputStart: number,
    inputLength: number,
    output: Uint8Array,
    outputStart: number,
    outputLength: number,
  ): number[] {
    const { driver } = this;
    const usedBefore = driver.bytesWritten;
    const io = transfer(
      toBytes(input, 'input').subarray(inputStart, inputStart + inputLength),
      toBytes(output, 'output').subarray(outputStart, outputStart + outputLength),
    );
    try {
      driver.codec.run(io, ZLIB_FLUSHES[flush]);
    } catch (error) {
      throw asZlibError(error);
    }
    // The codec skips what follows the stream, but callers find the stream's end by what is left.
    const inputLeft = inputLength - (driver.bytesWritten - usedBefore);
    const outputLeft = outputLength - io.written;
    this.writeState[0] = outputLeft;
    this.writeState[1] = inputLeft;
    return [inputLeft, outputLeft];
  }
}
