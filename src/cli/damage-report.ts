import type { RecoveredPiece } from '../seek/recover/recover.js';
import type { Reporter } from './reporter.js';

/** Unverified data that was decoded from one start in the input. */
interface DoubtfulRun {
  inputOffset: number;
  outputOffset: number;
  length: number;
  unknown: number;
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** Warns of each gap and each unverified run as the pieces of one file pass, and adds them up. */
export class DamageReport {
  written: number = 0;
  isDamaged: boolean = false;
  private unverified: number = 0;
  private unknown: number = 0;
  private skipped: number = 0;
  private gaps: number = 0;
  private run: DoubtfulRun | undefined = undefined;

  constructor(
    private readonly name: string,
    private readonly inputSize: number,
    private readonly reporter: Reporter,
  ) {}

  add({ bytes, verified, offset, skipped, unknown }: RecoveredPiece): void {
    if (offset !== this.run?.inputOffset) this.endRun();
    if (skipped) {
      this.gaps++;
      this.skipped += skipped;
      this.warn(offset - skipped, this.written, `gap of ${count(skipped, 'byte')}`);
    }
    // A piece at the very end only tells of the gap before it.
    if (!verified && offset < this.inputSize) {
      this.run ??= { inputOffset: offset, outputOffset: this.written, length: 0, unknown: 0 };
      this.run.length += bytes.length;
      this.run.unknown += unknown;
    }
    this.written += bytes.length;
  }

  /** Call it after the last piece. */
  endRun(): void {
    if (!this.run) return;
    const { inputOffset, outputOffset, length, unknown } = this.run;
    this.run = undefined;
    this.unverified += length;
    this.unknown += unknown;
    const filled = unknown ? `, ${unknown} of them unknown and written as zeros` : '';
    this.warn(inputOffset, outputOffset, length ? `${count(length, 'byte')} unverified${filled}` : 'damaged, no data');
  }

  summarise(): void {
    const { written, unverified, unknown, skipped, gaps } = this;
    const data = `${written - unverified} verified, ${unverified} unverified (${unknown} unknown)`;
    const details = this.isDamaged
      ? `${data}; skipped ${count(skipped, 'byte')} in ${count(gaps, 'gap')}`
      : 'all verified';
    this.reporter.note(`${this.name}: recovered ${count(written, 'byte')}: ${details}`);
  }

  private warn(inputOffset: number, outputOffset: number, finding: string): void {
    this.isDamaged = true;
    this.reporter.warn(`${this.name}: input ${inputOffset}, output ${outputOffset}: ${finding}`);
  }
}
