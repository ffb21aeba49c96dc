import { wrongType } from '../../io/arguments.js';
import { FlateError } from '../../io/error.js';

/** A virtual offset is a block's position above this many bits of offset in its data. */
const WITHIN_BITS: number = 16;

/** A virtual offset, taken apart. `within` may equal the block's size, which means the start of the next block. */
export interface VirtualOffset {
  position: number;
  within: number;
}

export function splitVirtual(offset: bigint, name: string): VirtualOffset {
  if (typeof offset !== 'bigint') throw wrongType(name, 'a bigint', offset);
  if (offset < 0) throw new RangeError(`${name} must not be negative`);
  return { position: Number(offset >> BigInt(WITHIN_BITS)), within: Number(BigInt.asUintN(WITHIN_BITS, offset)) };
}

export function splitVirtualRange(start: bigint, end: bigint): [VirtualOffset, VirtualOffset] {
  const range: [VirtualOffset, VirtualOffset] = [splitVirtual(start, 'start'), splitVirtual(end, 'end')];
  if (end < start) throw new RangeError('end must not be before start');
  return range;
}

export function inNoBlock({ position, within }: VirtualOffset): FlateError {
  const offset = (BigInt(position) << BigInt(WITHIN_BITS)) + BigInt(within);
  const message = `the virtual offset ${offset} is in no block: the index that gave it is of another file`;
  return new FlateError('BAD_INDEX', message, position);
}
