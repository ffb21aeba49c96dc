import type { Stop, Transfer } from '../../io/codec.js';
import { BlockDecoder } from './block-decoder.js';
import { active, type Tenant, type Workspace } from './loops/workspace.js';

/**
 * Decodes a raw DEFLATE stream in a workspace, and moves the output from there to the caller. Its stream survives only
 * while no other decoder uses that workspace.
 */
export class Inflater extends BlockDecoder {
  constructor(
    readonly workspace: Workspace,
    windowSize: number,
  ) {
    super(windowSize);
  }

  /**
   * Decodes into `io.output`, no further than `outputEnd`. `Stop.NeedOutput` before that means that only the workspace
   * was full. After `Stop.End`, `fault` tells whether the end was a proper one.
   */
  run(io: Transfer, outputEnd: number): Stop {
    const { workspace } = this;
    const start = this.makeRoom(1);
    const stop = this.decodeBlocks(io, Math.min(start + outputEnd - io.written, workspace.outputEnd));
    if (this.outputPos > start) io.output.set(workspace.output.subarray(start, this.outputPos), io.written);
    io.written += this.outputPos - start;
    return stop;
  }

  protected moveIn(): void {
    this.hasFixedTables = false;
  }

  /** Takes the workspace, and returns where `count` more bytes, a window at most, can go in it. */
  makeRoom(count: number): number {
    const { workspace } = this;
    if (active.workspace !== workspace) active.workspace = workspace;
    if (workspace.tenant !== this) {
      workspace.vacate();
      this.moveIn();
      // Last, so that an exception leaves the workspace to nobody.
      workspace.tenant = this as Tenant;
    }
    if (this.outputPos + count > workspace.outputEnd) {
      workspace.output.copyWithin(0, this.outputPos - this.windowSize, this.outputPos);
      this.outputPos = this.windowSize;
    }
    return this.outputPos;
  }
}
