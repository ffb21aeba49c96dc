import { Stop, type Transfer } from '../../io/codec.js';
import type { Slab } from '../slab.js';
import { BlockDecoder } from './block-decoder.js';

/**
 * A block decoder that keeps its own history, so that each call may bring another output buffer.
 *
 * The loops need history and output in one buffer. So a call decodes its first window's worth here and copies it out;
 * from then on the caller's buffer holds all the history, and the rest goes straight there.
 */
export class Inflater extends BlockDecoder {
  /** Two windows long; the history ends at `historyEnd`. */
  readonly history: Uint8Array;
  historyEnd: number = 0;

  constructor(slab: Slab, windowSize: number) {
    super(slab, windowSize);
    this.history = slab(Uint8Array, 2 * windowSize);
  }

  override reset(): void {
    super.reset();
    this.historyEnd = 0;
  }

  override run(io: Transfer, outputEnd: number): Stop {
    const start = (this.streamStart = io.written);
    if (this.historyEnd) {
      const room = Math.min(outputEnd - start, this.windowSize);
      this.makeRoom(room);
      this.outputPos = this.historyEnd;
      const stop = this.decode(io, this.history, 0, this.historyEnd + room);
      const decoded = this.history.subarray(this.historyEnd, (this.historyEnd = this.outputPos));
      io.output.set(decoded, start);
      io.written += decoded.length;
      if (stop !== Stop.NeedOutput || io.written === outputEnd) return stop;
    }
    const stop = super.run(io, outputEnd);
    this.historyEnd = 0;
    if (io.written > start) this.remember(io.output.subarray(start, io.written));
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
