import type { Transfer } from '../../io/codec.js';
import type { BlockDecoder } from './block-decoder.js';
import type { DecoderWorkspace } from './loops/workspace.js';

// These stand apart from their classes so that a bundle with only one-shots can leave them out.

/** Starts a fresh decoder at `bit` of `io.input`. It takes that byte, and sets `io.read` to follow it. */
export function startAtBit(decoder: BlockDecoder, io: Transfer, bit: number): void {
  io.read = Math.floor(bit / 8) + 1;
  decoder.bitCount = 8 - (bit % 8);
  decoder.bits = io.input[io.read - 1] >> (bit % 8);
}

/** Puts back the tables of a decoder that had to leave the workspace within a block. */
export function restoreCells(workspace: DecoderWorkspace, cells: Int32Array): void {
  workspace.fixedTablesFor = 0;
  workspace.memory.cells.set(cells);
}
