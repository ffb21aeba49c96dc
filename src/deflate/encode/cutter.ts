import { Hash } from './loops/hash.js';

/**
 * Cuts are `LeastDistance` plus 64 KiB apart on average. Closer cuts make the output larger. With farther ones, a
 * change in the input alters more of the output.
 */
export const enum Cut {
  LeastDistance = 1 << 15,
  MostDistance = 1 << 18,
  /** A cut falls where the hash's bits above this many are zero. */
  IgnoredBits = 16,
  /**
   * From this distance on, a cut is 16 times as likely. That makes it rare to reach `MostDistance`, where a cut is
   * forced and so does not follow the content.
   */
  OverdueDistance = 1 << 17,
  OverdueIgnoredBits = 20,
}

/** Finds the cuts of `rsyncable`, by a rolling hash of the last 32 bytes: each byte is shifted out in as many steps. */
export class Cutter {
  /** Whether the bytes scanned so far end at a cut. */
  isAtCut: boolean = false;
  private hash: number = 0;
  private distance: number = 0;

  reset(): void {
    this.isAtCut = false;
    this.hash = this.distance = 0;
  }

  /** Takes bytes up to the next cut, or all of them, and returns how many. */
  scan(bytes: Uint8Array): number {
    if (this.isAtCut) this.reset();
    const earliest = Cut.LeastDistance - this.distance;
    const overdue = Cut.OverdueDistance - this.distance;
    const end = Math.min(bytes.length, Cut.MostDistance - this.distance);
    let { hash } = this;
    let isAtCut = false;
    let at = Math.min(Math.max(earliest - 32, 0), end);
    while (at < end && !isAtCut) {
      hash = ((hash << 1) + Math.imul(bytes[at++] + 1, Hash.WordMultiplier)) | 0;
      isAtCut = hash >>> (at < overdue ? Cut.IgnoredBits : Cut.OverdueIgnoredBits) === 0 && at >= earliest;
    }
    this.hash = hash;
    this.distance += at;
    this.isAtCut = isAtCut || this.distance === Cut.MostDistance;
    return at;
  }
}
