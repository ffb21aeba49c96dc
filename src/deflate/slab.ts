import { toBytes } from '../io/arguments.js';

/**
 * Supplies a codec's working memory: at least `byteLength` bytes, starting at a multiple of 4. It need not be zeroed.
 */
export type Allocator = (byteLength: number) => Uint8Array;

const ALIGNMENT: number = 4;

interface ViewClass<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): View;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

/** Hands the engine its typed arrays. */
export type Slab = <View>(View: ViewClass<View>, length: number) => View;

/**
 * A function that builds an object from a slab's arrays. It must not read or write them, because `measure` passes empty
 * ones.
 */
export type Layout<T> = (slab: Slab) => T;

/** Allocates each array by itself. This is used unless the caller gives an allocator. */
export const separateArrays: Slab = (View, length) => new View(length);

function paddedSize(View: ViewClass<unknown>, length: number): number {
  return Math.ceil((length * View.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
}

/** Runs the layout on empty arrays, only to add up their sizes. */
export function measure(layout: Layout<unknown>): number {
  let size = 0;
  layout((View, length) => {
    size += paddedSize(View, length);
    return new View(0);
  });
  return size;
}

/** Runs the layout on arrays carved from one piece of memory. */
export function allocate<T>(layout: Layout<T>, allocator: Allocator): T {
  const needed = measure(layout);
  const memory = toBytes(allocator(needed), "the allocator's result");
  let offset = memory.byteOffset;
  if (memory.length < needed || offset % ALIGNMENT) {
    throw new RangeError(
      `the codec needs ${needed} bytes aligned to ${ALIGNMENT}, not ${memory.length} at offset ${offset}`,
    );
  }
  return layout((View, length) => {
    const view = new View(memory.buffer, offset, length);
    offset += paddedSize(View, length);
    return view;
  });
}
