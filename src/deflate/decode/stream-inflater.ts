import { allocate, type Allocator, type Layout, measure } from '../slab.js';
import { historyOf } from './history.js';
import { Inflater } from './inflater.js';
import { List } from './loops/cells.js';
import { sharedWorkspace, type Tenant, Windows, Workspace } from './loops/workspace.js';

/** Keeps its tables and history while other decoders use the shared workspace. */
class SharingInflater extends Inflater implements Tenant {
  private readonly savedCells: Int32Array = new Int32Array(List.End);
  private readonly savedHistory: Uint8Array = new Uint8Array(this.windowSize);

  moveOut(): void {
    const history = historyOf(this);
    this.savedCells.set(this.workspace.cells);
    this.savedHistory.set(history);
    this.outputPos = history.length;
  }

  protected override moveIn(): void {
    this.workspace.cells.set(this.savedCells);
    this.workspace.output.set(this.savedHistory.subarray(0, this.outputPos));
  }
}

function workspaceLayout(windowSize: number): Layout<Workspace> {
  return (slab) => new Workspace(slab, windowSize, Windows.Own);
}

/** An inflater whose stream lasts from call to call. With an allocator it touches no other memory. */
export function createStreamInflater(windowSize: number, allocator: Allocator | undefined): Inflater {
  return allocator
    ? new Inflater(allocate(workspaceLayout(windowSize), allocator), windowSize)
    : new SharingInflater(sharedWorkspace(), windowSize);
}

/** Brings all of an inflater's state into its own fields and memory. */
export function settleInflater({ workspace }: Inflater): void {
  workspace.vacate();
}

export function inflaterMemory(windowSize: number): number {
  return measure(workspaceLayout(windowSize));
}
