import { Buffer } from 'buffer';
import { finished, Transform } from 'stream';
import * as Z from './constants.js';
import { toBytes } from '../../io/arguments.js';
import { type Flush, ZLIB_FLUSHES } from '../../io/codec.js';
import { hasCode } from '../../io/traits.js';
import { BYTES_ONLY, type Callback, type DriverOptions, TransformDriver } from '../../stream/node/driver.js';
import { codecFor, runSync } from './codecs.js';
import { asZlibError, trailingJunk } from './errors.js';
import { Handle } from './handle.js';
import { type CheckedOptions, checkZlibOptions, type Mode, numberIn, type ZlibOptions } from './options.js';

/**
 * The methods of node:zlib's streams. Their constructors can be called without `new` and on an existing object, which
 * no class can. So this one is never constructed, and `initialise` sets its fields.
 */
export abstract class Zlib extends Transform {
  /** @internal */
  declare driver: TransformDriver;
  /** @internal Made when `_outBuffer` is first read. Our own output does not go through it. */
  declare outBuffer: Buffer | undefined;
  /** @internal These have node:zlib's names, because packages use them. */
  declare _handle: Handle | null;
  /** @internal */
  declare _level: number;
  /** @internal */
  declare _strategy: number;
  /** @internal */
  declare _chunkSize: number;
  /** @internal */
  declare _defaultFlushFlag: number;
  /** @internal */
  declare _finishFlushFlag: number;
  /** @internal */
  declare _maxOutputLength: number;

  /** Input bytes used so far. */
  get bytesWritten(): number {
    return this.driver.bytesWritten;
  }

  set bytesWritten(count: number) {
    this.driver.bytesWritten = count;
  }

  /** An older name for `bytesWritten`. */
  get bytesRead(): number {
    return this.bytesWritten;
  }

  set bytesRead(count: number) {
    this.bytesWritten = count;
  }

  /** @internal */
  get _closed(): boolean {
    return !this._handle;
  }

  /** @internal */
  get _outBuffer(): Buffer {
    return (this.outBuffer ??= Buffer.alloc(this._chunkSize));
  }

  /** @internal */
  set _outBuffer(buffer: Buffer) {
    this.outBuffer = buffer;
  }

  /** The default kind is `Z_FULL_FLUSH`. */
  flush(callback?: () => void): void;
  flush(kind?: number, callback?: () => void): void;
  flush(kind?: number | (() => void), callback?: () => void): void {
    if (typeof kind === 'function') return this.flush(undefined, kind);
    const flush = ZLIB_FLUSHES[numberIn(kind, 'kind', Z.Z_NO_FLUSH, Z.Z_BLOCK, Z.Z_FULL_FLUSH)];
    const { ending, finished } = this.driver.writableState;
    if (!ending) this.driver.queueFlush(flush, callback);
    else if (callback && finished) process.nextTick(callback);
    else if (callback) this.once('end', callback);
  }

  params(level: number, strategy: number, callback?: () => void): void {
    level = numberIn(level, 'level', Z.Z_MIN_LEVEL, Z.Z_MAX_LEVEL, this._level);
    strategy = numberIn(strategy, 'strategy', Z.Z_DEFAULT_STRATEGY, Z.Z_FIXED, this._strategy);
    if (level === this._level && strategy === this._strategy) return callback && process.nextTick(callback);
    // This must go through `flush`: minizlib replaces that method, to keep the flush among its own synchronous writes.
    this.flush(Z.Z_SYNC_FLUSH, (): void => {
      if (this.destroyed) return;
      this._handle?.params(level, strategy);
      [this._level, this._strategy] = [level, strategy];
      callback?.();
    });
  }

  reset(): void {
    if (!this._handle) throw Object.assign(new Error('zlib binding closed'), { code: 'ERR_INTERNAL_ASSERTION' });
    this._handle.reset();
  }

  close(callback?: () => void): void {
    if (callback) finished(this, callback);
    this.destroy();
  }

  /** @internal With a callback the output is pushed, and without one it is returned. */
  _processChunk(chunk: Uint8Array, flush: number, callback?: Callback): Buffer | void {
    if (typeof callback === 'function') return this.driver.write(chunk, callback, ZLIB_FLUSHES[flush]);
    // node:zlib counts each synchronous call by itself.
    this.bytesWritten = 0;
    return runSync(this.driver.codec, toBytes(chunk, 'chunk'), flush, this._maxOutputLength);
  }

  override _transform(chunk: Uint8Array, _encoding: string, callback: Callback): void {
    this.driver.transform(chunk, callback);
  }

  /** With this, 'finish' does not wait for the last output. */
  override _final(callback: Callback): void {
    callback();
  }

  /** A subclass that overrides `_transform` sees the end as an empty chunk. */
  override _flush(callback: Callback): void {
    this._transform(Buffer.alloc(0), '', callback);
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
}

/** How node:zlib's streams work. The flushes are read from the stream each time, because packages assign to them. */
class StreamRules implements DriverOptions {
  readonly buffers: BufferConstructor = Buffer;
  readonly leavesListenersUncaught: boolean = true;
  readonly chunkSize: number;

  constructor(
    private readonly stream: Zlib,
    private readonly options: CheckedOptions,
  ) {
    this.chunkSize = options.chunkSize;
  }

  get flush(): Flush {
    return ZLIB_FLUSHES[this.stream._defaultFlushFlag];
  }

  get finishFlush(): Flush {
    return ZLIB_FLUSHES[this.stream._finishFlushFlag];
  }

  fail(error: Error, callback: Callback): void {
    const isJunk = this.options.rejectGarbageAfterEnd && hasCode(error, 'FINISHED');
    const failure = isJunk ? trailingJunk() : asZlibError(error);
    this.stream.destroy(failure);
    // After any other error the write's callback is never called. ws relies on that.
    if (isJunk) callback(failure);
  }
}

function initialise(stream: Zlib, mode: Mode, given: ZlibOptions | undefined): void {
  const options = checkZlibOptions(mode, given);
  const driver = new TransformDriver(stream, codecFor(mode, options), new StreamRules(stream, options));
  const handle = new Handle(driver);
  Object.assign(stream, {
    driver,
    _handle: handle,
    _writeState: handle.writeState,
    _level: options.level,
    _strategy: options.strategy,
    _chunkSize: options.chunkSize,
    _outOffset: 0,
    _defaultFlushFlag: options.flush,
    _finishFlushFlag: options.finishFlush,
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
  Object.setPrototypeOf(construct, Zlib);
  return Object.defineProperties(construct, { name: { value: name }, mode: { value: mode } }) as ZlibClass;
}
