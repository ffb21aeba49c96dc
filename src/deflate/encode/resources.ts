import { Limit, Slot } from '../format.js';
import { separateArrays } from '../slab.js';
import { geometryOf, MAX_MEM_LEVEL, Size } from './geometry.js';
import { HashTable } from './loops/hash.js';
import { EncoderMemory } from './loops/memory.js';
import { FastHash } from './loops/parse-fast.js';
import { EncoderWorkspace } from './loops/workspace.js';
import { OptimalMemory } from './matches/optimal-memory.js';

/** Where a deflater gets its memory. */
export interface Resources {
  readonly workspace: EncoderWorkspace;
  /** A table of at least 2^`bits` entries. */
  takeTable(bits: number): HashTable;
  returnTable(table: HashTable): void;
  /** Moves a table of level 1 into the workspace, where as a constant it makes that level a tenth faster. */
  seat(table: HashTable): void;
  /** What levels 10 to 12 need in addition. */
  optimalMemory(): OptimalMemory;
  /** For counts that one stream keeps. */
  optimalHistory(): Float32Array;
}

/** The streams of a thread take turns in one workspace. It is sized for any of them; pages they leave alone cost nothing. */
class SharedResources implements Resources {
  readonly workspace: EncoderWorkspace = new EncoderWorkspace(
    new EncoderMemory(separateArrays, geometryOf(Limit.MaxDistance, MAX_MEM_LEVEL), FastHash.Bits),
  );
  /** By their bits: the tables of the streams that ended last, which need no clearing. */
  private readonly spareTables: (HashTable | undefined)[] = [];
  /** The table in the workspace, and the array that it goes back to. */
  private seated: { table: HashTable; home: Int32Array } | undefined = undefined;
  private optimal: OptimalMemory | undefined = undefined;

  takeTable(bits: number): HashTable {
    const table = this.spareTables[bits] ?? new HashTable(new Int32Array(1 << bits), bits);
    this.spareTables[bits] = undefined;
    return table;
  }

  returnTable(table: HashTable): void {
    this.spareTables[table.bits] = table;
  }

  seat(table: HashTable): void {
    const { head } = this.workspace.memory;
    const { seated } = this;
    if (table.head === head) return;
    if (seated) {
      seated.home.set(head.subarray(0, seated.home.length));
      seated.table.head = seated.home;
      this.seated = undefined;
    }
    head.set(table.head);
    this.seated = { table, home: table.head };
    table.head = head;
  }

  optimalMemory(): OptimalMemory {
    return (this.optimal ??= new OptimalMemory(separateArrays, Size.MaxStep));
  }

  optimalHistory(): Float32Array {
    return new Float32Array(Slot.Count);
  }
}

let shared: Resources | undefined;

/**
 * While the loops have been bound only once, V8 compiles their arrays into them as constants, and encoding is a quarter
 * faster. That is why streams share.
 */
export function sharedResources(): Resources {
  return (shared ??= new SharedResources());
}
