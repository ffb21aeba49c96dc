import type { DecoderConfig } from '../../frame/decoder.js';
import type { Reader } from './reader.js';
import { hasMagic, type Start, StartFinder } from './starts.js';
import { Ending, type Run, survey } from './survey.js';

/**
 * A survey that comes to nothing, or that reads on past the next run's start, is waste. Input that is full of false
 * starts would make that grow with the square of its size, so starts are passed over while there has been too much.
 * All these count bytes of the source.
 */
const enum Waste {
  /** What a survey costs before it reads anything. */
  PerSurvey = 1 << 13,
  Always = 1 << 24,
  /** A damaged member is surveyed to its end, and what follows the damage is then surveyed again. */
  PerByteOfSource = 2,
  PerByteBehind = 4,
}

/** Decides which runs there are in a source. */
export class RunFinder {
  private readonly starts: StartFinder;
  private wasted: number = 0;

  /** `configNow` gives a config whose limit is what is left. `page` is scratch memory. */
  constructor(
    private readonly reader: Reader,
    private readonly configNow: () => DecoderConfig,
    private readonly page: Uint8Array,
  ) {
    this.starts = new StartFinder(reader);
  }

  /** The first run from the byte `position` on. A member right there is taken even if its header is an unusual one. */
  async firstFrom(position: number): Promise<Run | undefined> {
    const expected = await this.memberAt(position);
    if (expected && (await this.isBelievable(expected))) return expected;
    return await this.search(8 * position + (expected ? 1 : 0), this.reader.size);
  }

  /**
   * A decoder that meets damage, or the member after a cut, often reads on for a while. This finds the first run that
   * starts in what `run` has read since it was last surely in step.
   */
  async intruderIn(run: Run): Promise<Run | undefined> {
    const { lastSureBit, storedEnd, end } = run;
    if (run.ending === Ending.Verified || run.ending === Ending.Limit) return undefined;
    const swallowed = run.swallowed === undefined ? undefined : await this.memberAt(run.swallowed);
    if (swallowed?.ending === Ending.Verified && swallowed.end === end) return swallowed;
    if (swallowed) this.noteWaste(swallowed);
    const appended =
      storedEnd === undefined ? undefined : await this.search(lastSureBit + 1, Math.min(storedEnd, end), storedEnd);
    const intruder = appended ?? (await this.search(storedEnd === undefined ? lastSureBit + 1 : 8 * storedEnd, end));
    this.wasted += run.surveyEnd - (intruder ? intruder.bit / 8 : end);
    return intruder;
  }

  /** With `storedEnd`, it searches the data of a stored block that ends there. */
  private async search(bit: number, end: number, storedEnd?: number): Promise<Run | undefined> {
    for (let from = bit; ;) {
      const allowed = Waste.Always + Waste.PerByteOfSource * this.reader.size;
      from = Math.max(from, 8 * Math.ceil((this.wasted - allowed) / Waste.PerByteBehind));
      const start = await this.starts.find(from, end, storedEnd !== undefined);
      if (!start) return undefined;
      const run = await this.survey(start);
      if (await (storedEnd === undefined ? this.isBelievable(run) : this.isAppended(run, storedEnd))) return run;
      this.noteWaste(run);
      from = start.bit + 1;
    }
  }

  /** A block's header can be chance, so something after it must bear it out. */
  private async isBelievable({ isMember, ending, size, sureCount, end }: Run): Promise<boolean> {
    if (isMember) return ending !== Ending.Fault || size > 0;
    if (sureCount > 1 || ending === Ending.Cut || ending === Ending.Limit) return true;
    const next = await this.reader.at(end);
    return ending === Ending.Unverified && (hasMagic(next) || !(next[0] | next[1]));
  }

  /**
   * A member within a stored block is data, such as a file in a tar, unless it was appended after a cut. In that case
   * members follow one another to the end of the source, or beyond the place where the block should have ended.
   */
  private async isAppended(first: Run, storedEnd: number): Promise<boolean> {
    for (let run: Run | undefined = first; run; run = await this.memberAt(run.end)) {
      if (run !== first) this.noteWaste(run);
      if (run.lastSureBit >= 8 * storedEnd) return true;
      if (run.ending !== Ending.Verified) return false;
      if (run.end >= Math.min(storedEnd, this.reader.size)) return true;
    }
    return false;
  }

  private async memberAt(position: number): Promise<Run | undefined> {
    return hasMagic(await this.reader.at(position))
      ? await this.survey({ bit: 8 * position, isMember: true })
      : undefined;
  }

  private survey(start: Start): Promise<Run> {
    return survey(this.reader, start, this.configNow(), this.page);
  }

  private noteWaste({ bit, surveyEnd }: Run): void {
    this.wasted += Waste.PerSurvey + surveyEnd - bit / 8;
  }
}
