import type { Transfer } from '../io/codec.js';

// One-shots do not know their result's size, so they work in a reusable buffer and copy the result out.

const enum ScratchSize {
  Min = 1 << 16,
  /** Larger buffers are not kept for the next call. */
  MaxKept = 1 << 25,
}

/** Weakly held, so that an idle program gets the memory back. */
let kept: WeakRef<Uint8Array<ArrayBuffer>> | undefined;

/** A buffer of at least `size` bytes, rounded down, with any contents. It is valid until the next call. */
export function scratch(size: number): Uint8Array<ArrayBuffer> {
  let buffer = kept?.deref();
  if (!buffer || buffer.length < size) {
    buffer = new Uint8Array(Math.max(size, ScratchSize.Min));
    if (size <= ScratchSize.MaxKept) kept = new WeakRef(buffer);
  }
  return buffer;
}

/** Moves the output so far into a buffer of at least `size` bytes. */
export function regrow(io: Transfer, size: number): void {
  const written = io.output.subarray(0, io.written);
  (io.output = scratch(size)).set(written);
}

/** The output as an array of its own, exactly as long as its buffer. */
export function copyOut({ output, written }: Transfer): Uint8Array<ArrayBuffer> {
  const isOwn = written === output.length && output !== kept?.deref();
  return isOwn ? (output as Uint8Array<ArrayBuffer>) : new Uint8Array(output.subarray(0, written));
}
