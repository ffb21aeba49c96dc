import { Limit } from '../format.js';
import { Mark, markOf } from './loops/mark.js';

// What becomes of a `MarkedInflater`'s output once the history is known.

/** For each unit, the byte that it stands for. Marks that lie before the start of `history` stand for 0. */
export function meaningsOf(history: Uint8Array): Uint8Array {
  const meanings = new Uint8Array(Mark.End);
  for (let byte = 0; byte < Mark.First; byte++) meanings[byte] = byte;
  meanings.set(history, Mark.First + Limit.MaxDistance - history.length);
  meanings.copyWithin(Mark.SkipStart + Mark.SkipLength, Mark.SkipStart, Mark.End - Mark.SkipLength);
  return meanings;
}

/**
 * Turns the units from `start` to `end` into bytes, in place: the nth unit of `view` becomes its nth byte. Working in
 * 32-bit words makes it three times as fast. On a big-endian machine the result is wrong, which `fillsTo` detects.
 */
export function fillMarks(view: DataView, start: number, end: number, meanings: Uint8Array): void {
  let at = start | 0;
  for (const wordsEnd = (end - 4) | 0; at < wordsEnd; at = (at + 4) | 0) {
    const first = view.getInt32(at << 1, true);
    const second = view.getInt32(((at << 1) + 4) | 0, true);
    const low = meanings[first & 0xffff] | (meanings[first >>> 16] << 8);
    view.setInt32(at, low | (meanings[second & 0xffff] << 16) | (meanings[second >>> 16] << 24), true);
  }
  for (; at < end; at++) view.setUint8(at, meanings[view.getUint16(at << 1, true)]);
}

export function hasMarks(units: Uint16Array): boolean {
  for (let at = 0; at < units.length; at++) if (units[at] >= Mark.First) return true;
  return false;
}

/** Whether decoding with `history` turns `units` into `bytes`, without a match that reaches back beyond its start. */
export function fillsTo(units: Uint16Array, history: Uint8Array, bytes: Uint8Array): boolean {
  const firstKnown = markOf(Limit.MaxDistance - history.length);
  if (firstKnown > Mark.First && units.some((unit) => unit >= Mark.First && unit < firstKnown)) return false;
  const meanings = meaningsOf(history);
  for (let at = 0; at < units.length; at++) if (meanings[units[at]] !== bytes[at]) return false;
  return true;
}
