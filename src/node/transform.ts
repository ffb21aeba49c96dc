import { Buffer } from 'node:buffer';
import { Transform, type TransformCallback, type TransformOptions } from 'node:stream';
import { ignore, nextTurn, Wakeup } from '../async/event-loop.js';
import type { Stage } from '../async/stage.js';
import { gzipHeaderOf } from '../codecs/decoders.js';
import { FLUSH_MODES, type FlushMode, flushNamed } from '../codecs/in-memory.js';
import type { GzHeader } from '../gz/header-fields.js';
import { toBytes } from '../io/arguments.js';
import { type Codec, Flush, NO_BYTES } from '../io/codec.js';

export type StreamOptions = Pick<TransformOptions, 'highWaterMark' | 'signal'>;

type FlushCallback = (error?: Error | null) => void;

/** A `Transform` over a codec. It pauses within a chunk when its reader is behind. */
export class FlateTransform extends Transform {
  private readonly codec: Codec;
  private readonly stage: Stage;
  private readonly changed: Wakeup = new Wakeup();
  /** Empty buffers that hold a flush's place among the writes. */
  private readonly flushMarkers: WeakMap<Uint8Array, Flush> = new WeakMap();
  private isWanted: boolean = true;
  /** Whether the last `read` found nothing that it could return. */
  private isStarved: boolean = false;

  /** @internal */
  constructor(codec: Codec, stage: Stage, { highWaterMark, signal }: StreamOptions = {}) {
    super({ highWaterMark, signal });
    this.codec = codec;
    this.stage = stage;
  }

  /** Input bytes used so far, as in node:zlib. */
  get bytesWritten(): number {
    return this.codec.totalIn;
  }

  /** When decoding gzip: the current member's header, once it is complete. */
  get header(): GzHeader | undefined {
    return gzipHeaderOf(this.codec);
  }

  /** Makes all that was written so far decodable. The default mode is `'sync'`; node:zlib's numbers work too. */
  flush(callback?: FlushCallback): Promise<void>;
  flush(mode: FlushMode | number, callback?: FlushCallback): Promise<void>;
  flush(mode: FlushMode | number | FlushCallback = 'sync', callback?: FlushCallback): Promise<void> {
    if (typeof mode === 'function') return this.flush('sync', mode);
    const marker = Buffer.alloc(0);
    this.flushMarkers.set(marker, flushNamed(typeof mode === 'number' ? FLUSH_MODES[mode] : mode));
    const flushed = new Promise<void>((resolve, reject) => {
      // Ending flushes everything anyway.
      if (this.writableEnded) resolve();
      else this.write(marker, (error) => (error ? reject(error) : resolve()));
    });
    flushed.then(() => callback?.(), callback ?? ignore);
    return flushed;
  }

  override _transform(chunk: Uint8Array, _encoding: string, callback: TransformCallback): void {
    this.process(chunk, this.flushMarkers.get(chunk) ?? Flush.None).then(() => callback(), callback);
  }

  override _flush(callback: TransformCallback): void {
    this.process(NO_BYTES, Flush.Finish).then(() => callback(), callback);
  }

  override _read(size: number): void {
    this.isWanted = true;
    this.changed.wake();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error: Error | null) => void): void {
    this.stage.cancel?.();
    this.changed.wake();
    callback(error);
  }

  override read(size?: number): ReturnType<Transform['read']> {
    const chunk: unknown = super.read(size);
    this.isStarved = chunk === null && size !== 0;
    this.changed.wake();
    return chunk;
  }

  private async process(chunk: Uint8Array, flush: Flush): Promise<void> {
    try {
      if (!chunk.length) this.codec.weakenFlush?.(flush);
      for await (const output of this.stage.process(toBytes(chunk, 'a chunk'), flush)) {
        if (!this.isWanted) await this.changed.until(() => this.isWanted || this.destroyed);
        if (this.destroyed) return;
        this.isWanted = this.isStarved = false;
        if (this.push(Buffer.from(output.buffer))) this.isWanted = true;
      }
    } catch (error) {
      // An error destroys the stream and its buffer, so it waits until the reader has all that came before it.
      await nextTurn();
      await this.changed.until(() => this.hasDeliveredAll() || this.destroyed);
      throw error;
    }
  }

  private hasDeliveredAll(): boolean {
    const isPulled = this.listenerCount('readable') > 0;
    const hasNoReader = this.readableFlowing === null && !isPulled;
    // A paused pipe means that the destination still holds data, which a pipeline would discard too.
    return hasNoReader || this.isStarved || (!this.readableLength && (isPulled || this.readableFlowing === true));
  }
}
