import type { Transfer } from '../../../io/codec.js';
import { wordView } from '../../../io/memory.js';
import type { Slab } from '../../slab.js';
import { Size } from '../geometry.js';

/** Collects encoded bits until the caller has room for them. */
export class BitBuffer {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** Whole bytes wait between these two. */
  start: number = 0;
  end: number = 0;
  /** Fewer than eight bits that follow them. */
  bits: number = 0;
  bitCount: number = 0;

  constructor(slab: Slab, capacity: number) {
    this.bytes = slab(Uint8Array, capacity + Size.Word);
    this.view = wordView(this.bytes);
  }

  reset(): void {
    this.start = this.end = this.bits = this.bitCount = 0;
  }

  /** Appends at most 24 bits. */
  put(value: number, count: number): void {
    const bits = this.bits | (value << this.bitCount);
    const bitCount = this.bitCount + count;
    this.view.setInt32(this.end, bits, true);
    this.end += bitCount >> 3;
    this.bits = bits >> (bitCount & 24);
    this.bitCount = bitCount & 7;
  }

  align(): void {
    this.put(0, -this.bitCount & 7);
  }

  /** Only when aligned. */
  putBytes(bytes: Uint8Array): void {
    this.bytes.set(bytes, this.end);
    this.end += bytes.length;
  }

  /** Hands over what fits, and returns whether that was all. */
  drain(io: Transfer): boolean {
    const count = Math.min(this.end - this.start, io.output.length - io.written);
    if (count) io.output.set(this.bytes.subarray(this.start, (this.start += count)), io.written);
    io.written += count;
    if (this.start < this.end) return false;
    this.start = this.end = 0;
    return true;
  }
}
