import { Stop, type Transfer } from '../../io/codec.js';
import type { Slab } from '../slab.js';
import { BlockDecoder } from './block-decoder.js';

/**
 * Decodes a raw DEFLATE stream, keeping its history between calls.
 *
 * The loops need history and output in one buffer. So a call decodes its first window's worth here and copies it out;
 * from then on the caller's buffer holds all the history, and the rest goes straight there.
 */
export class Inflater {
  readonly blocks: BlockDecoder;
  /** Two windows long; the history ends at `historyEnd`. */
  readonly history: Uint8Array;
  historyEnd: number = 0;
  /** Whether the history is still wanted after the stream's end. */
  keepsFinalHistory: boolean = false;

  constructor(
    slab: Slab,
    readonly windowSize: number,
  ) {
    this.blocks = new BlockDecoder(slab, windowSize);
    this.history = slab.take(Uint8Array, 2 * windowSize);
  }

  reset(): void {
    this.blocks.reset();
    this.historyEnd = 0;
  }

  /** Writes no further than `outputEnd`. After `Stop.End`, `blocks.fault` tells whether the end was a proper one. */
  run(io: Transfer, outputEnd: number): Stop {
    const { blocks, history } = this;
    const start = io.written;
    if (this.historyEnd) {
      const room = Math.min(outputEnd - start, this.windowSize);
      this.makeRoom(room);
      blocks.outputPos = this.historyEnd;
      const stop = blocks.decode(io, history, 0, this.historyEnd + room);
      const decoded = history.subarray(this.historyEnd, (this.historyEnd = blocks.outputPos));
      io.output.set(decoded, start);
      io.written += decoded.length;
      if (stop !== Stop.NeedOutput || io.written === outputEnd) return stop;
    }
    blocks.outputPos = io.written;
    const stop = blocks.decode(io, io.output, start, outputEnd);
    io.written = blocks.outputPos;
    this.historyEnd = 0;
    if (stop !== Stop.End || this.keepsFinalHistory) this.remember(io.output.subarray(start, io.written));
    return stop;
  }

  /** Appends to the history. This is also how a dictionary is set. */
  remember(bytes: Uint8Array): void {
    const tail = bytes.subarray(-this.windowSize);
    this.makeRoom(tail.length);
    this.history.set(tail, this.historyEnd);
    this.historyEnd += tail.length;
  }

  private makeRoom(count: number): void {
    if (this.historyEnd + count <= this.history.length) return;
    this.history.copyWithin(0, this.historyEnd - this.windowSize, this.historyEnd);
    this.historyEnd = this.windowSize;
  }
}
