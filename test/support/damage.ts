import fc from 'fast-check';
import { concat } from './data.js';

/** What can happen to a stream: nothing, a flipped bit, a cut, or more after its end. */
export const damages = fc.record({
  kind: fc.constantFrom('none', 'flip', 'flip early', 'cut', 'twice', 'append', 'padded twice'),
  place: fc.noBias(fc.nat(1 << 20)),
  rest: fc.array(fc.constantFrom(0, 10, 0x1f, 0x8b, 8, 0x78), { maxLength: 4 }),
});

export function damaged(stream, { kind, place, rest }) {
  const bytes = new Uint8Array(stream);
  if (kind.startsWith('flip'))
    bytes[(place >> 3) % Math.min(bytes.length, kind === 'flip' ? Infinity : 12)] ^= 1 << (place & 7);
  if (kind === 'cut') return bytes.subarray(0, place % bytes.length);
  if (kind === 'append') return concat(bytes, rest);
  return kind.endsWith('twice') ? concat(bytes, kind === 'twice' ? [] : rest, bytes) : bytes;
}

/** What `run` returns, or the named fields of what it throws. */
export function outcome(run, ...fields) {
  try {
    return { result: run() };
  } catch (error) {
    return Object.fromEntries(fields.map((field) => [field, error[field]]));
  }
}
