import { Mark } from '../../deflate/decode/loops/mark.js';
import { MarkedInflater } from '../../deflate/decode/marked-inflater.js';
import { Limit } from '../../deflate/format.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import type { StreamDecoder } from '../../mem/stream-decoder.js';
import { isTurnOver, nextTurn } from '../../stream/event-loop.js';

// The two ways in which recovery decodes. Both simply stop at a fault.

type Slices = AsyncIterable<Uint8Array>;

/** Yields `page` each time it is full, and at last the part that is filled. `onPause` is called at each of the decoder's pauses. */
export async function* pagesOf(
  decoder: StreamDecoder,
  slices: Slices,
  page: Uint8Array,
  onPause?: () => void,
): AsyncGenerator<Uint8Array, void, undefined> {
  const io = transfer(NO_BYTES, page);
  const run = (): Stop => {
    try {
      return decoder.run(io, Flush.None);
    } catch (error) {
      if (error !== decoder.error) throw error;
      return Stop.End;
    }
  };
  try {
    let stop = Stop.NeedInput;
    for await (const slice of slices) {
      [io.input, io.read] = [slice, 0];
      while ((stop = run()) === Stop.Paused || stop === Stop.NeedOutput) {
        if (stop === Stop.Paused) onPause?.();
        else {
          yield page;
          io.written = 0;
          if (isTurnOver()) await nextTurn();
        }
      }
      if (stop === Stop.End) break;
    }
    yield page.subarray(0, io.written);
  } finally {
    decoder.release();
  }
}

/**
 * Decodes from a block that starts at `bit` of the first slice, and puts `fill` for each byte of the lost history.
 * A page ends after `room` bytes in all, so that none has to be cut to the limit.
 */
export async function* filledPagesOf(
  slices: Slices,
  bit: number,
  fill: number,
  room: number,
): AsyncGenerator<{ bytes: OwnedBytes; unknown: number }, void, undefined> {
  let inflater: MarkedInflater | undefined;
  /** Once a whole window of output has had no mark, none can follow. */
  let knownLength = 0;
  try {
    for await (const slice of slices) {
      const io = transfer(slice, NO_BYTES);
      inflater ??= new MarkedInflater(io, bit);
      for (let stop = Stop.NeedOutput; stop === Stop.NeedOutput;) {
        if (isTurnOver()) await nextTurn();
        stop = inflater.run(io, room > 0 ? room : 1);
        room -= inflater.decoded.length;
        const bytes = new Uint8Array(inflater.decoded);
        const unknown = knownLength < Limit.MaxDistance ? fillIn(inflater.decoded, fill, bytes) : 0;
        knownLength = unknown ? 0 : knownLength + bytes.length;
        yield { bytes, unknown };
        if (stop === Stop.End) return;
      }
    }
  } finally {
    inflater?.release();
  }
}

/** Returns how many of the units were marks. It has no branch, which would be unpredictable. */
function fillIn(units: Uint16Array, fill: number, bytes: Uint8Array): number {
  let unknown = 0;
  for (let at = 0; at < units.length; at++) {
    const isMark = (Mark.First - 1 - units[at]) >> 31;
    bytes[at] = (units[at] & ~isMark) | (fill & isMark);
    unknown = (unknown - isMark) | 0;
  }
  return unknown;
}
