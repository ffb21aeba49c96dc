import { charsetOf } from '../../frame/text.js';
import { concatenate } from '../../io/memory.js';
import { type Data, plainBytes } from '../pako/data.js';

/** In Unicode mode a pair is one character, so this matches only half of a pair. */
const LONE_SURROGATE: RegExp = /([\ud800-\udfff])/u;

/** UTF-8's three-byte form would give each surrogate this first byte, and a second one of `101xxxxx`. */
const SURROGATE_LEAD: number = 0xed;

/** pako takes each element of a typed array as one byte. It would drop the rest of a larger one, which we refuse. */
export function narrowed(data: Data): Data {
  const isWide = ArrayBuffer.isView(data) && (data as Uint16Array).BYTES_PER_ELEMENT > 1;
  if (!isWide) return data;
  return Uint8Array.from(data as Uint16Array, (value, index) => {
    if (Number.isInteger(value) && value >= -0x80 && value <= 0xff) return value;
    throw new RangeError(`data[${index}] is ${value}, which is not a byte: pass a Uint8Array over the array's buffer`);
  });
}

/** UTF-8, but half of a surrogate pair is encoded like any character, so that every string survives, as in pako 1. */
function encodeText(text: string): Uint8Array {
  const parts = text.split(LONE_SURROGATE);
  if (parts.length === 1) return plainBytes(text);
  return concatenate(
    parts.map((part, index) => {
      if (index % 2 === 0) return plainBytes(part);
      const unit = part.charCodeAt(0);
      return Uint8Array.of(SURROGATE_LEAD, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
    }),
  );
}

/** The bytes that pako 1 sees in data to compress, or in a dictionary. */
export function pako1Bytes(data: Data): Uint8Array {
  return typeof data === 'string' ? encodeText(data) : plainBytes(narrowed(data));
}

/** Returns the inverse of `encodeText`. Any other invalid bytes become U+FFFD. */
export function textDecoder(): (bytes: Uint8Array) => string {
  const { decode } = charsetOf({ lossy: true });
  return (bytes) => {
    let text = '';
    let start = 0;
    for (let at = bytes.indexOf(SURROGATE_LEAD); at >= 0; at = bytes.indexOf(SURROGATE_LEAD, at + 1)) {
      if (bytes[at + 1] >> 5 !== 0b101 || bytes[at + 2] >> 6 !== 0b10) continue;
      const unit = 0xd000 | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
      text += decode(bytes.subarray(start, at)) + String.fromCharCode(unit);
      start = at + 3;
    }
    return text + decode(bytes.subarray(start));
  };
}
