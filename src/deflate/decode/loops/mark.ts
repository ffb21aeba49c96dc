import { Limit } from '../../format.js';

/**
 * Where decoding starts within a stream, the history is unknown. Each byte of output is then a 16-bit *unit*: either the
 * byte itself, or a *mark* that names the place in the history from which it was copied.
 */
export const enum Mark {
  First = 256,
  /**
   * Units are copied four at a time as doubles. A double whose top unit is one of the sixteen values from here can be a
   * NaN, which engines may alter. So the numbering of marks skips those values.
   */
  SkipStart = 0x7ff0,
  SkipLength = 16,
  End = First + Limit.MaxDistance + SkipLength,
}

/** The mark for a place in the unknown history, counted from its oldest byte. */
export function markOf(place: number): number {
  return Mark.First + place + (Mark.First + place >= Mark.SkipStart ? Mark.SkipLength : 0);
}
