/** Only tests change these: to cut a small file into many parts, and to make the leader wait for every one. */
export interface Tuning {
  /** A part should decode to about this much. Less spends more on searching, and more takes more memory. */
  readonly partSize: number;
  /** A smaller file is done before a worker could help. */
  readonly minFileSize: number;
  /** How many milliseconds the leader may wait for workers before they have saved it any. */
  readonly credit: number;
}

export const DEFAULT_TUNING: Tuning = { partSize: 4 << 20, minFileSize: 1 << 21, credit: 0 };

const enum Guessing {
  /** Assumed until some of the file is decoded. */
  UsualRatio = 4,
  /** Data that expands no more than this is taken to be stored. */
  LeastRatio = 1.02,
  /**
   * The least and the greatest length of a part in the file, as shares of `partSize`. The least ensures that it holds
   * some blocks.
   */
  MinLength = 1 / 24,
  MaxLength = 1 / 2,
  /** A part is also given this share of `partSize` from the bytes after it, so that it can finish its last block. */
  Overlap = 1 / 12,
  /** With one worker, the leader has time left over. So a gap of this share of a part is left to it after each part. */
  LeadersShare = 0.5,
  /** After each part that saves no time, the gap before the next grows by this factor, at most `MaxSetbacks` times. */
  GapGrowth = 4,
  MaxSetbacks = 4,
}

/** The share of its own decoding time that the leader may lose to workers which do not deliver. */
const RISKED_SHARE: number = 0.03;
/** How much of a running average is kept at each new measurement. */
const MEMORY: number = 0.75;

/** A ratio of two sums in which older terms count less. */
class RecentRatio {
  private above: number = 0;
  private below: number = 0;

  add(above: number, below: number): void {
    if (!below) return;
    this.above = this.above * MEMORY + above;
    this.below = this.below * MEMORY + below;
  }

  or(fallback: number): number {
    return this.below ? this.above / this.below : fallback;
  }
}

/**
 * Keeps parallel decoding from being slower than streaming. It compares what each part costs the leader with what
 * decoding it would have cost. The leader waits only as long as parts have saved it, and guesses that do not pay become
 * rarer. None of this affects the output.
 */
export class Pace {
  /** How many milliseconds the leader may still lose. */
  credit: number;
  /**
   * How many guessed parts may be under way. It doubles with each one that saves time, and halves with each that does
   * not.
   */
  private boldness: number = 2;
  private readonly millisecondsPerByte: RecentRatio = new RecentRatio();
  private readonly expansion: RecentRatio = new RecentRatio();
  private leaderOffset: number = 0;
  private setbacks: number = 0;

  constructor(
    private readonly tuning: Tuning,
    private readonly hasOneWorker: boolean,
  ) {
    this.credit = tuning.credit;
  }

  /**
   * How many guesses may be under way now. For stored data that is none: it has no blocks to find, and the leader
   * copies it faster than it could be sent to a worker and back.
   */
  get guessesAhead(): number {
    return this.tuning.credit === Infinity || this.expansion.or(0) > Guessing.LeastRatio ? this.boldness : 0;
  }

  /** The leader has decoded its way up to `offset`. */
  noteOwnWork(offset: number, written: number, milliseconds: number): void {
    this.moveTo(offset, written);
    this.millisecondsPerByte.add(milliseconds, written);
    this.credit += RISKED_SHARE * milliseconds;
  }

  /** The leader has skipped a part up to `offset`, or has passed one by if nothing was `written`. `underWay` counts all parts. */
  notePart(offset: number, written: number, milliseconds: number, underWay: number): void {
    this.moveTo(offset, written);
    const saved = written * this.millisecondsPerByte.or(0) - milliseconds;
    this.credit += saved;
    const hasPaid = saved > 0 || this.tuning.credit === Infinity;
    this.boldness = hasPaid ? 2 * this.boldness : Math.max(Math.min(this.boldness, underWay) / 2, 1);
    this.setbacks = hasPaid ? 0 : Math.min(this.setbacks + 1, Guessing.MaxSetbacks);
  }

  /** Where the next guessed part should start, given where the last one ends. A worker needs a head start. */
  nextStart(lastEnd: number): number {
    const { length } = this.nextSize();
    // A single setback is common where the data changes its kind, and leaves no gap.
    const gap =
      (this.hasOneWorker ? Guessing.LeadersShare : 0) +
      (this.setbacks > 1 ? Guessing.GapGrowth ** (this.setbacks - 1) : 0);
    return Math.max(lastEnd + Math.floor(gap * length), this.leaderOffset + length);
  }

  nextSize(): { length: number; overlap: number } {
    const { partSize } = this.tuning;
    const share = Math.min(
      Math.max(1 / this.expansion.or(Guessing.UsualRatio), Guessing.MinLength),
      Guessing.MaxLength,
    );
    return { length: Math.ceil(share * partSize), overlap: Math.ceil(Guessing.Overlap * partSize) };
  }

  private moveTo(offset: number, written: number): void {
    this.expansion.add(written, offset - this.leaderOffset);
    this.leaderOffset = offset;
  }
}
