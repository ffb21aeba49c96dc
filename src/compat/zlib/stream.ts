import { Buffer } from 'buffer';
import { finished, Transform } from 'stream';
import * as Z from './constants.js';
import { ignore } from '../../stream/event-loop.js';
import { type Settings, settingsFor, STRATEGIES } from '../../deflate/encode/levels.js';
import { toBytes } from '../../io/arguments.js';
import { type Codec, Flush, transfer, ZLIB_FLUSHES } from '../../io/codec.js';
import { BYTES_ONLY, type Callback, TransformDriver } from '../../stream/node/driver.js';
import { levelOf } from '../zstream/deflate.js';
import { codecFor, runSync } from './codecs.js';
import { asZlibError } from './errors.js';
import { checkZlibOptions, type Mode, numberIn, type ZlibOptions } from './options.js';

/** node:zlib's binding, as far as pngjs and minizlib reach into it. */
interface Handle {
  close(): void;
  /** Returns how much of the input and of the output is left. */
  writeSync(
    flush: number,
    input: Uint8Array,
    inputStart: number,
    inputLength: number,
    output: Uint8Array,
    outputStart: number,
    outputLength: number,
  ): number[];
}

/**
 * The methods of node:zlib's streams. Their constructors can be called without `new` and on an existing object, which
 * no class can. So this one is never constructed, and `initialise` sets its fields.
 */
export abstract class Zlib extends Transform {
  /** @internal */
  declare driver: TransformDriver;
  /** @internal These have node:zlib's names, because packages use them. */
  declare _handle: Handle | null;
  /** @internal */
  declare _level: number;
  /** @internal */
  declare _strategy: number;
  /** @internal */
  declare _chunkSize: number;
  /** @internal */
  declare _finishFlushFlag: number;
  /** @internal */
  declare _maxOutputLength: number;

  /** Input bytes used so far. */
  get bytesWritten(): number {
    return this.driver.bytesWritten;
  }

  /** An older name for `bytesWritten`. */
  get bytesRead(): number {
    return this.bytesWritten;
  }

  /** @internal */
  get _closed(): boolean {
    return !this._handle;
  }

  /** @internal */
  get _outBuffer(): Buffer {
    return Buffer.alloc(this._chunkSize);
  }

  /** The default kind is `Z_FULL_FLUSH`. */
  flush(callback?: () => void): void;
  flush(kind?: number, callback?: () => void): void;
  flush(kind?: number | (() => void), callback?: () => void): void {
    if (typeof kind === 'function') return this.flush(undefined, kind);
    this.flushThen(ZLIB_FLUSHES[numberIn(kind, 'kind', Z.Z_NO_FLUSH, Z.Z_BLOCK, Z.Z_FULL_FLUSH)], callback);
  }

  params(level: number, strategy: number, callback?: () => void): void {
    level = numberIn(level, 'level', Z.Z_MIN_LEVEL, Z.Z_MAX_LEVEL, this._level);
    strategy = numberIn(strategy, 'strategy', Z.Z_DEFAULT_STRATEGY, Z.Z_FIXED, this._strategy);
    if (level === this._level && strategy === this._strategy) return callback && process.nextTick(callback);
    const done = (): void => {
      if (this.destroyed) return;
      [this._level, this._strategy] = [level, strategy];
      callback?.();
    };
    this.flushThen(Flush.Sync, done, settingsFor(levelOf(level), STRATEGIES[strategy]));
  }

  reset(): void {
    if (!this._handle) throw Object.assign(new Error('zlib binding closed'), { code: 'ERR_INTERNAL_ASSERTION' });
    this.driver.reset();
  }

  close(callback?: () => void): void {
    if (callback) finished(this, callback);
    this.destroy();
  }

  /** @internal */
  _processChunk(chunk: Uint8Array, flush: number): Buffer {
    return runSync(this.driver.codec, toBytes(chunk, 'chunk'), flush, this._maxOutputLength);
  }

  override _transform(chunk: Uint8Array, _encoding: string, callback: Callback): void {
    this.driver.transform(chunk, callback);
  }

  /** With this, 'finish' does not wait for the last output. */
  override _final(callback: Callback): void {
    callback();
  }

  override _flush(callback: Callback): void {
    this.driver.finish(callback);
  }

  override _read(size: number): void {
    this.driver.resume();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this._handle = null;
    this.driver.destroy();
    callback(error);
  }

  private flushThen(flush: Flush, callback: (() => void) | undefined, settings?: Settings): void {
    const { ending, finished } = this.driver.writableState;
    if (!ending) this.driver.queueFlush(flush, callback, settings);
    else if (callback && finished) process.nextTick(callback);
    else if (callback) this.once('end', callback);
  }
}

function handleOf(codec: Codec): Handle {
  return {
    close: ignore,
    writeSync(flush, input, inputStart, inputLength, output, outputStart, outputLength): number[] {
      const io = transfer(
        toBytes(input, 'input').subarray(inputStart, inputStart + inputLength),
        toBytes(output, 'output').subarray(outputStart, outputStart + outputLength),
      );
      try {
        codec.run(io, ZLIB_FLUSHES[flush]);
      } catch (error) {
        throw asZlibError(error);
      }
      return [inputLength - io.read, outputLength - io.written];
    },
  };
}

function initialise(stream: Zlib, mode: Mode, given: ZlibOptions | undefined): void {
  const options = checkZlibOptions(mode, given);
  const { chunkSize, flush, finishFlush } = options;
  const codec = codecFor(mode, options);
  Object.assign(stream, {
    driver: new TransformDriver(stream, codec, {
      flush: ZLIB_FLUSHES[flush],
      finishFlush: ZLIB_FLUSHES[finishFlush],
      chunkSize,
      buffers: Buffer,
      // The write's callback is never called. ws relies on that.
      fail: (error): void => void stream.destroy(asZlibError(error)),
    }),
    _handle: handleOf(codec),
    _level: options.level,
    _strategy: options.strategy,
    _chunkSize: chunkSize,
    _outOffset: 0,
    _finishFlushFlag: finishFlush,
    _maxOutputLength: options.maxOutputLength,
  });
  Transform.call(stream, {
    autoDestroy: true,
    ...given,
    flush: undefined,
    ...BYTES_ONLY,
  });
}

/** One of node:zlib's seven classes. */
export interface ZlibClass {
  new (options?: ZlibOptions): Zlib;
  (options?: ZlibOptions): Zlib;
  readonly prototype: Zlib;
  /** @internal */
  readonly mode: Mode;
}

export function defineClass(name: string, mode: Mode): ZlibClass {
  function construct(this: unknown, options?: ZlibOptions): Zlib {
    const stream = (this instanceof construct ? this : Object.create(construct.prototype as object)) as Zlib;
    initialise(stream, mode, options);
    return stream;
  }
  Object.setPrototypeOf(construct.prototype, Zlib.prototype);
  return Object.defineProperties(construct, { name: { value: name }, mode: { value: mode } }) as ZlibClass;
}
