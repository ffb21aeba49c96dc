import { toBytes } from '../io/arguments.js';

/** Supplies a codec's working memory: at least `byteLength` bytes, starting at a multiple of 4. It need not be zeroed. */
export type Allocator = (byteLength: number) => Uint8Array;

const ALIGNMENT: number = 4;

interface ViewClass<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

/** Carves typed arrays out of one piece of memory. Given none, it hands out empty arrays and only adds up their sizes. */
export class Slab {
  used: number = 0;

  constructor(private readonly memory?: Uint8Array) {}

  take<View>(View: ViewClass<View>, length: number): View {
    const { memory, used } = this;
    this.used += Math.ceil((length * View.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    return memory ? new View(memory.buffer, memory.byteOffset + used, length) : new View(new ArrayBuffer(0), 0, 0);
  }
}

/** A constructor call that takes its arrays from a slab and does not yet touch them. */
export type Layout<T> = (slab: Slab) => T;

export function measure(layout: Layout<unknown>): number {
  const slab = new Slab();
  layout(slab);
  return slab.used;
}

export function allocate<T>(layout: Layout<T>, allocator?: Allocator): T {
  const needed = measure(layout);
  const memory = allocator ? toBytes(allocator(needed), "the allocator's result") : new Uint8Array(needed);
  if (memory.length < needed || memory.byteOffset % ALIGNMENT) {
    throw new RangeError(
      `the codec needs ${needed} bytes aligned to ${ALIGNMENT}, not ${memory.length} at offset ${memory.byteOffset}`,
    );
  }
  return layout(new Slab(memory));
}

/** A view for unaligned word access to `length` bytes of `bytes`, from `start`. */
export function wordView(bytes: Uint8Array, start: number = 0, length: number = bytes.length): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset + start, length);
}
