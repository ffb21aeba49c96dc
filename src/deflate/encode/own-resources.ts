import { Slot } from '../format.js';
import { allocate, type Allocator, measure, type Slab } from '../slab.js';
import type { Geometry } from './geometry.js';
import { Method, type Settings } from './levels.js';
import { HashTable } from './loops/hash.js';
import { EncoderMemory } from './loops/memory.js';
import { EncoderWorkspace } from './loops/workspace.js';
import { OptimalMemory } from './matches/optimal-memory.js';
import type { Resources } from './resources.js';

/** All that one stream needs, as it is laid out in the caller's memory. */
class OwnMemory {
  readonly arrays: EncoderMemory;
  readonly table: HashTable;
  readonly optimal: OptimalMemory | undefined;
  readonly optimalHistory: Float32Array;

  constructor(slab: Slab, geometry: Geometry, { method }: Settings) {
    const isOptimal = method === Method.Optimal;
    this.arrays = new EncoderMemory(slab, geometry);
    this.table = new HashTable(this.arrays.head, geometry.hashBits);
    this.optimal = isOptimal ? new OptimalMemory(slab, geometry.stepLength) : undefined;
    this.optimalHistory = slab(Float32Array, isOptimal ? Slot.Count : 0);
  }
}

export function deflaterMemory(geometry: Geometry, settings: Settings): number {
  return measure((slab) => new OwnMemory(slab, geometry, settings));
}

/** For a stream with an allocator: it has a workspace to itself, and touches no other memory. */
export class OwnResources implements Resources {
  readonly workspace: EncoderWorkspace;
  private readonly memory: OwnMemory;

  constructor(geometry: Geometry, settings: Settings, allocator: Allocator) {
    this.memory = allocate((slab) => new OwnMemory(slab, geometry, settings), allocator);
    this.memory.table.head.fill(0);
    this.workspace = new EncoderWorkspace(this.memory.arrays);
  }

  takeTable(bits: number): HashTable {
    return this.memory.table.emptied(bits);
  }

  returnTable({ base }: HashTable): void {
    this.memory.table.base = base;
  }

  seat(): void {}

  optimalMemory(): OptimalMemory {
    if (this.memory.optimal) return this.memory.optimal;
    throw new RangeError('levels above 9 need more memory: with an allocator, start at such a level');
  }

  optimalHistory(): Float32Array {
    return this.memory.optimalHistory;
  }
}
