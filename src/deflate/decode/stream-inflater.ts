import { NO_BYTES } from '../../io/codec.js';
import { Parked } from '../parked.js';
import { allocate, type Allocator, type Layout, measure } from '../slab.js';
import type { Tenant } from '../tenancy.js';
import { State } from './block-decoder.js';
import { Inflater } from './inflater.js';
import { DecoderMemory, Windows } from './loops/memory.js';
import { DecoderWorkspace, sharedDecoderWorkspace } from './loops/workspace.js';
import { restoreCells } from './restart.js';

/** An inflater whose stream lasts from call to call. This one needs a workspace of its own. */
export class StreamInflater extends Inflater {
  /** Lets go of the history. Only a reset may follow. */
  release(): void {
    this.outputPos = 0;
  }
}

/** Keeps its history and tables while other decoders use the shared workspace. Until then it needs no memory. */
class SharingInflater extends StreamInflater implements Tenant {
  /** How far the history has slid in all. */
  private slid: number = 0;
  private history: Parked | undefined = undefined;
  private cells: Int32Array | undefined = undefined;

  override reset(): void {
    super.reset();
    this.history = this.cells = undefined;
  }

  override makeRoom(count: number): number {
    this.workspace.admit(this);
    const before = this.outputPos;
    const after = super.makeRoom(count);
    this.slid += before - after;
    return after;
  }

  override release(): void {
    super.release();
    this.history = this.cells = undefined;
    this.workspace.leave(this);
  }

  moveOut(): void {
    const { cells, output } = this.workspace.memory;
    const { outputPos, state } = this;
    (this.history ??= new Parked()).save(
      output.subarray(Math.max(outputPos - this.windowSize, 0), outputPos),
      this.slid + outputPos,
    );
    const isWithinCodedBlock = state > State.CodeCounts && state < State.End;
    if (isWithinCodedBlock) (this.cells ??= new Int32Array(cells.length)).set(cells);
    else this.cells = undefined;
  }

  moveIn(): void {
    const { workspace } = this;
    const history = this.history?.kept ?? NO_BYTES;
    workspace.memory.output.set(history);
    this.slid += this.outputPos - history.length;
    this.outputPos = history.length;
    if (this.cells) restoreCells(workspace, this.cells);
  }
}

function memoryLayout(windowSize: number): Layout<DecoderMemory> {
  return (slab) => new DecoderMemory(slab, windowSize, Windows.Own);
}

/** With an allocator, the inflater touches no other memory. */
export function createStreamInflater(windowSize: number, allocator: Allocator | undefined): StreamInflater {
  return allocator
    ? new StreamInflater(new DecoderWorkspace(allocate(memoryLayout(windowSize), allocator)), windowSize)
    : new SharingInflater(sharedDecoderWorkspace(), windowSize);
}

export function inflaterMemory(windowSize: number): number {
  return measure(memoryLayout(windowSize));
}
