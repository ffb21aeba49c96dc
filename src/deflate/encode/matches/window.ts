import { bytesOf } from '../../../io/memory.js';
import { Parked } from '../../parked.js';
import { Call, type Geometry, Size } from '../geometry.js';
import { Hash, type HashTable, type WindowCursor } from '../loops/hash.js';
import type { EncoderMemory } from '../loops/memory.js';
import type { Resources } from '../resources.js';

/**
 * A parked stream with at most this much history drops its hash table, because rebuilding it is faster than saving it.
 */
const MAX_RELINKED: number = 4096;

/**
 * The encoder's copy of its input, and the hash chains over it.
 *
 *     0 <= historyStart <= position <= end <= capacity
 */
export class Window implements WindowCursor {
  readonly memory: EncoderMemory;
  readonly size: number;
  hashShift: number = 0;
  hashLength: number = Size.Word;
  linkStart: number = 0;
  historyStart: number = 0;
  /** The first position not yet offered to the hash table. */
  hashed: number = 0;
  position: number = 0;
  end: number = 0;

  private heldTable: HashTable | undefined = undefined;
  /** How far the window has slid in all, and since the table was last emptied. */
  private slid: number = 0;
  private slidSinceRehash: number = 0;
  private parkedBytes: Parked | undefined = undefined;
  private parkedLinks: Parked | undefined = undefined;

  constructor(
    private readonly resources: Resources,
    private readonly geometry: Geometry,
  ) {
    this.memory = resources.workspace.memory;
    this.size = geometry.windowSize;
  }

  /** The stream's hash table. It is taken from the resources at its first use. */
  get table(): HashTable {
    return (this.heldTable ??= this.resources.takeTable(32 - this.hashShift));
  }

  reset(): void {
    this.unlink();
    this.position = this.end = 0;
    this.parkedBytes = undefined;
    this.dropHistory();
  }

  dropHistory(): void {
    this.historyStart = this.position;
    this.rehash();
  }

  /** Only while the table is empty. */
  setHash(length: number, maxBits: number): void {
    this.hashLength = length;
    this.hashShift = 32 - Math.min(maxBits, this.geometry.hashBits);
  }

  /** Empties the hash table. The next step fills it again from the history. */
  rehash(): void {
    this.unlink();
    this.slidSinceRehash = 0;
  }

  /** Copies in as much of `input` as fits, and returns that count. `keep` bytes before `position` must survive. */
  append(input: Uint8Array, keep: number): number {
    const { windowCapacity } = this.geometry;
    if (this.end === windowCapacity) this.slide(this.position - Math.max(keep, this.size));
    const room = windowCapacity - this.end;
    const taken = input.length > room ? input.subarray(0, room) : input;
    this.memory.bytes.set(taken, this.end);
    this.end += taken.length;
    return taken.length;
  }

  /** `append` for a stream that is out of the workspace. Takes all or, if the window would have to slide, nothing. */
  appendParked(input: Uint8Array): number {
    if (this.end + input.length > this.geometry.windowCapacity) return 0;
    (this.parkedBytes ??= new Parked()).append(input);
    this.end += input.length;
    return input.length;
  }

  /** The first position with too few bytes after it to hash. */
  hashableEnd(): number {
    return this.end - this.hashLength + 1;
  }

  /**
   * Hashes every position before `stop`, which is at most a step ahead, and at most `hashableEnd()`. Doing a whole step
   * in a loop of its own is much faster than hashing while parsing: it has no branch to mispredict.
   */
  linkUpTo(stop: number): void {
    const oldest = this.position - this.size;
    const start = Math.max(this.hashed, oldest);
    if (start >= stop) return;
    if (stop - this.linkStart > this.geometry.linkCapacity) {
      if (start > oldest) this.memory.links.copyWithin(0, oldest - this.linkStart, start - this.linkStart);
      this.linkStart = oldest;
    }
    const { workspace } = this.resources;
    for (let at = start; at < stop; at += Call.Rounds)
      workspace.link(this, this.table, at, Math.min(at + Call.Rounds, stop));
    this.hashed = stop;
  }

  /** Saves the bytes and, if the parser is following chains, the links. `keep` is as for `append`. */
  park(keep: number, isChained: boolean): void {
    const { bytes, links } = this.memory;
    const { position, end, slid } = this;
    (this.parkedBytes ??= new Parked()).save(
      bytes.subarray(Math.max(position - Math.max(keep, this.size), 0), end),
      slid + end,
    );
    if (isChained && end - this.historyStart <= MAX_RELINKED) this.unlink();
    const first = Math.max(position - this.size, this.linkStart);
    if (!isChained || this.hashed <= first) return void (this.parkedLinks = undefined);
    const live = bytesOf(links, first - this.linkStart, this.hashed - this.linkStart);
    (this.parkedLinks ??= new Parked()).save(live, (slid + this.hashed) * links.BYTES_PER_ELEMENT);
  }

  unpark(): void {
    const { bytes, links } = this.memory;
    const [keptBytes, keptLinks] = [this.parkedBytes?.kept, this.parkedLinks?.kept];
    if (keptBytes) bytes.set(keptBytes, this.end - keptBytes.length);
    if (!keptLinks) return;
    const count = keptLinks.length / links.BYTES_PER_ELEMENT;
    bytesOf(links, 0, count).set(keptLinks);
    this.linkStart = this.hashed - count;
  }

  private unlink(): void {
    const table = this.heldTable;
    this.heldTable = this.parkedLinks = undefined;
    this.hashed = this.linkStart = this.historyStart;
    if (!table) return;
    table.base += this.end;
    this.resources.returnTable(table);
  }

  private slide(shift: number): void {
    this.memory.bytes.copyWithin(0, shift, this.end);
    if (this.heldTable) this.heldTable.base += shift;
    this.slid += shift;
    this.position -= shift;
    this.end -= shift;
    this.hashed -= shift;
    this.linkStart -= shift;
    this.historyStart = Math.max(this.historyStart - shift, 0);
    // When to rehash depends only on this stream's length, so that the output cannot depend on what ran before.
    this.slidSinceRehash += shift;
    if (this.slidSinceRehash > Hash.BaseLimit) this.rehash();
  }
}
