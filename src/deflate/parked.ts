import { NO_BYTES } from '../io/codec.js';

const enum Slack {
  /** Spare room for appending, as a share of what is kept. With less, all that is kept must be copied more often. */
  Share = 1 / 8,
  Least = 256,
}

/**
 * The last part of a sequence of bytes, kept while its stream is out of the workspace. Only what was added since the
 * last time is saved, so a short message costs a short copy.
 */
export class Parked {
  private bytes: Uint8Array = NO_BYTES;
  private filled: number = 0;
  private keptLength: number = 0;
  /** Where the kept bytes end in the whole sequence. */
  private sequenceEnd: number = -Infinity;

  get kept(): Uint8Array {
    return this.bytes.subarray(this.filled - this.keptLength, this.filled);
  }

  /** `sequenceEnd` says where `live` ends in the sequence. Without it, all of `live` is new. */
  save(live: Uint8Array, sequenceEnd: number = -Infinity): void {
    const added = sequenceEnd - this.sequenceEnd;
    if (added >= 0 && added < live.length && live.length <= this.filled + added && this.hasRoomFor(added)) {
      this.bytes.set(live.subarray(live.length - added), this.filled);
      this.filled += added;
    } else {
      this.replace(live, 0);
    }
    this.keptLength = live.length;
    this.sequenceEnd = sequenceEnd;
  }

  append(added: Uint8Array): void {
    if (!this.hasRoomFor(added.length)) this.replace(this.kept, added.length);
    this.bytes.set(added, this.filled);
    this.filled += added.length;
    this.keptLength += added.length;
    this.sequenceEnd += added.length;
  }

  private hasRoomFor(count: number): boolean {
    return this.filled + count <= this.bytes.length;
  }

  private replace(live: Uint8Array, room: number): void {
    const needed = live.length + room;
    const wanted = needed && needed + Math.max(Math.floor(needed * Slack.Share), Slack.Least);
    const isUnfit = this.bytes.length < (needed + wanted) / 2 || this.bytes.length > 8 * wanted;
    const bytes = isUnfit ? new Uint8Array(wanted) : this.bytes;
    bytes.set(live);
    this.bytes = bytes;
    this.filled = live.length;
  }
}
