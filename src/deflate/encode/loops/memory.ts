import { wordView } from '../../../io/memory.js';
import { Distance, LitLen, Slot } from '../../format.js';
import type { Slab } from '../../slab.js';
import { type Geometry, Size } from '../geometry.js';
import { Codebook } from './codebook.js';
import { Code, Token } from './token.js';

/** The arrays in which a stream is encoded. */
export class EncoderMemory {
  /** The window: history, then input. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** For each position, the distance back to the previous one with the same hash. */
  readonly links: Uint16Array;
  /**
   * The hash table of whichever stream last took or seated one. Loops are faster when they use this array as a
   * constant.
   */
  readonly head: Int32Array;
  /** The recent counts, then the tokens. */
  readonly cells: Int32Array;
  readonly recentCounts: Int32Array;
  readonly codebook: Codebook;
  readonly tokenCodes: Int32Array;
  /** The code lengths of a dynamic header, run-length coded. One more item may be written than is kept. */
  readonly headerItems: Uint16Array;
  readonly output: Uint8Array;
  readonly outputView: DataView;

  constructor(slab: Slab, { windowCapacity, linkCapacity, maxTokens, outputCapacity, hashBits }: Geometry) {
    this.view = wordView((this.bytes = slab(Uint8Array, windowCapacity + 2 * Size.Word)));
    this.links = slab(Uint16Array, linkCapacity);
    this.head = slab(Int32Array, 1 << hashBits);
    this.cells = slab(Int32Array, Token.FirstCell + maxTokens);
    this.recentCounts = this.cells.subarray(0, Slot.Count);
    // Codes are built before the token codes are filled in, so the two share their room.
    this.tokenCodes = slab(Int32Array, Math.max(Code.Count, 2 * LitLen.Count));
    this.codebook = new Codebook(slab, this.tokenCodes);
    this.headerItems = slab(Uint16Array, LitLen.Usable + Distance.Usable + 1);
    this.outputView = wordView((this.output = slab(Uint8Array, outputCapacity + Size.Word)));
  }
}
