import { type Bytes, type OwnedBytes, textToBytes } from '../../io/arguments.js';
import { NO_BYTES } from '../../io/codec.js';
import { concatenate } from '../../io/memory.js';

/** What pako takes as data. */
export type Data = Bytes | ArrayLike<number> | string;

export type Chunk = OwnedBytes | string;

/** Text is taken as UTF-8. */
export function plainBytes(data: Data): Uint8Array {
  const isList =
    typeof data === 'object' && !ArrayBuffer.isView(data) && typeof (data as number[])?.length === 'number';
  return isList ? Uint8Array.from(data as number[]) : textToBytes(data as Bytes | string, 'data');
}

/** A string is binary: a byte for each character. */
export function binaryBytes(data: Data): Uint8Array {
  return typeof data === 'string' ? new Uint8Array(data.length).map((_, at) => data.charCodeAt(at)) : plainBytes(data);
}

/** Decodes UTF-8 that comes in chunks. */
export class ChunkedText {
  private held: Uint8Array = NO_BYTES;

  constructor(private readonly decodeWhole: (bytes: Uint8Array) => string) {}

  /** Unless `isLast`, it holds back a character that is not complete. */
  decode(chunk: Uint8Array, isLast: boolean): string {
    const bytes = this.held.length ? concatenate([this.held, chunk]) : chunk;
    const end = isLast ? bytes.length : endOfWholeCharacters(bytes);
    this.held = bytes.slice(end);
    return this.decodeWhole(bytes.subarray(0, end));
  }
}

function endOfWholeCharacters(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    // A first byte has a leading one for each byte of its character, and a later byte has one.
    const ones = Math.clz32(~(bytes[bytes.length - back] << 24));
    if (ones !== 1) return ones > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
