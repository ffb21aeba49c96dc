import { NO_BYTES, type Stop, type Transfer } from '../../io/codec.js';
import type { Tenant } from '../tenancy.js';
import { BlockDecoder } from './block-decoder.js';

/**
 * Decodes a raw DEFLATE stream in a workspace, and moves the output from there to the caller. Its stream survives only
 * while no other decoder uses that workspace.
 */
export class Inflater extends BlockDecoder {
  /** The latest output, as it lies in the workspace. */
  decoded: Uint8Array = NO_BYTES;

  /**
   * Decodes into `io.output`, no further than `outputEnd`. `Stop.NeedOutput` before that means that only the workspace
   * was full. After `Stop.End`, `fault` tells whether the end was a proper one.
   */
  run(io: Transfer, outputEnd: number): Stop {
    const { output, outputEnd: workspaceEnd } = this.workspace.memory;
    const start = this.makeRoom(1);
    const stop = this.decodeBlocks(io, output, Math.min(start + outputEnd - io.written, workspaceEnd));
    const count = this.outputPos - start;
    if (count) io.output.set((this.decoded = output.subarray(start, this.outputPos)), io.written);
    io.written += count;
    return stop;
  }

  /** Takes the workspace, and returns where `count` more bytes, a window at most, can go in it. */
  makeRoom(count: number): number {
    const { output, outputEnd } = this.workspace.memory;
    this.workspace.admit(this as Tenant);
    if (this.outputPos + count > outputEnd) {
      output.copyWithin(0, this.outputPos - this.windowSize, this.outputPos);

      this.outputPos = this.windowSize;
    }
    return this.outputPos;
  }
}
