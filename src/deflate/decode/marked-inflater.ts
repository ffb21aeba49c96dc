import type { Stop, Transfer } from '../../io/codec.js';
import { Limit } from '../format.js';
import { separateArrays } from '../slab.js';
import type { Tenant } from '../tenancy.js';
import { BlockDecoder, State } from './block-decoder.js';
import type { FastLoop } from './loops/fast-loop.js';
import { markOf } from './loops/mark.js';
import { bindMarkedLoop, Units } from './loops/marked-loop.js';
import { Windows } from './loops/memory.js';
import { sharedDecoderWorkspace } from './loops/workspace.js';
import { restoreCells, startAtBit } from './restart.js';

const enum Room {
  End = Limit.MaxDistance * Windows.Shared,
}

/** The extra arrays and the loop that decoding in units needs. Only the shared workspace's tenant may use them. */
interface Annex {
  readonly units: Uint16Array;
  readonly unknownHistory: Uint16Array;
  readonly decodeFast: FastLoop;
}

/** There is one for the thread, because V8 treats a loop's arrays as constants only while it has been bound once. */
let sharedAnnex: Annex | undefined;

function annex(): Annex {
  return (sharedAnnex ??= createAnnex());
}

function createAnnex(): Annex {
  const units = separateArrays(Uint16Array, Room.End + Units.CopyGroup);
  return {
    units,
    unknownHistory: new Uint16Array(Limit.MaxDistance).map((_, place) => markOf(place)),
    decodeFast: bindMarkedLoop(sharedDecoderWorkspace().memory, units),
  };
}

/** Decodes raw DEFLATE from the start of any block, without its history. The output is in units: see `Mark`. */
export class MarkedInflater extends BlockDecoder implements Tenant {
  /** What the last call decoded, as a view that is valid until any decoder runs. */
  decoded: Uint16Array;
  private readonly annex: Annex = annex();
  private parkedHistory: Uint16Array = this.annex.unknownHistory;
  private parkedCells: Int32Array | undefined = undefined;

  /** The block starts at `bit` of `io.input`. That byte is taken now, and `io.read` is set to follow it. */
  constructor(io: Transfer, bit: number) {
    super(sharedDecoderWorkspace(), Limit.MaxDistance, annex().decodeFast);
    this.decoded = this.annex.units.subarray(0, 0);
    startAtBit(this, io, bit);
  }

  /**
   * Decodes at most `room` units, and leaves `io.output` alone. `Stop.NeedOutput` may come before that many. After
   * `Stop.End`, `fault` tells whether the end was a proper one.
   */
  run(io: Transfer, room: number): Stop {
    const { units } = this.annex;
    this.workspace.admit(this);
    if (this.outputPos === Room.End) {
      units.copyWithin(0, Room.End - Limit.MaxDistance, Room.End);
      this.outputPos = Limit.MaxDistance;
    }
    const start = this.outputPos;
    const stop = this.decodeBlocks(io, units, Math.min(start + room, Room.End));
    this.decoded = units.subarray(start, this.outputPos);
    return stop;
  }

  /** The units that matches can reach, as a view that is valid until any decoder runs. */
  history(): Uint16Array {
    this.workspace.admit(this);
    return this.annex.units.subarray(this.outputPos - Limit.MaxDistance, this.outputPos);
  }

  release(): void {
    this.workspace.leave(this);
  }

  moveOut(): void {
    this.parkedHistory = this.history().slice();
    this.parkedCells = this.state > State.CodeCounts ? this.workspace.memory.cells.slice() : undefined;
  }

  moveIn(): void {
    this.annex.units.set(this.parkedHistory);
    this.outputPos = Limit.MaxDistance;
    if (this.parkedCells) restoreCells(this.workspace, this.parkedCells);
  }
}
