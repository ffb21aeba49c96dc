import { Limit, Slot } from '../format.js';
import { separateArrays } from '../slab.js';
import { geometryOf, MAX_MEM_LEVEL, Size } from './geometry.js';
import { HashTable } from './loops/hash.js';
import { EncoderMemory } from './loops/memory.js';
import { EncoderWorkspace } from './loops/workspace.js';
import { OptimalMemory } from './matches/optimal-memory.js';

/** Where a deflater gets its memory. */
export interface Resources {
  readonly workspace: EncoderWorkspace;
  /** A table of at least 2^`bits` entries. */
  takeTable(bits: number): HashTable;
  returnTable(table: HashTable): void;
  /** What levels 10 to 12 need in addition. */
  optimalMemory(): OptimalMemory;
  /** For counts that one stream keeps. */
  optimalHistory(): Float32Array;
}

/** The streams of a thread take turns in one workspace. It is sized for any of them; pages they leave alone cost nothing. */
class SharedResources implements Resources {
  readonly workspace: EncoderWorkspace = new EncoderWorkspace(
    new EncoderMemory(separateArrays, geometryOf(Limit.MaxDistance, MAX_MEM_LEVEL)),
  );
  /** By their bits: the tables of the streams that ended last, which need no clearing. */
  private readonly spareTables: (HashTable | undefined)[] = [];
  private optimal: OptimalMemory | undefined = undefined;

  takeTable(bits: number): HashTable {
    const table = this.spareTables[bits] ?? new HashTable(new Int32Array(1 << bits));
    this.spareTables[bits] = undefined;
    return table;
  }

  returnTable(table: HashTable): void {
    this.spareTables[31 - Math.clz32(table.head.length)] = table;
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
