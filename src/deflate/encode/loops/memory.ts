import { wordView } from '../../../io/memory.js';
import { Slot } from '../../format.js';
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
  /** Where the hash table of level 1 sits while that level runs. */
  readonly head: Int32Array;
  /** The recent counts, then the tokens. */
  readonly cells: Int32Array;
  readonly codebook: Codebook;
  readonly tokenCodes: Int32Array;
  /** The code lengths of a dynamic header, run-length coded. */
  readonly headerItems: Uint16Array;
  readonly output: Uint8Array;
  readonly outputView: DataView;

  constructor(slab: Slab, { windowCapacity, linkCapacity, maxTokens, outputCapacity }: Geometry, headBits: number) {
    this.view = wordView((this.bytes = slab(Uint8Array, windowCapacity + 2 * Size.Word)));
    this.links = slab(Uint16Array, linkCapacity);
    this.head = slab(Int32Array, 1 << headBits);
    this.cells = slab(Int32Array, Token.FirstCell + maxTokens);
    this.codebook = new Codebook(slab);
    this.tokenCodes = slab(Int32Array, Code.Count);
    this.headerItems = slab(Uint16Array, Slot.Count);
    this.outputView = wordView((this.output = slab(Uint8Array, outputCapacity + Size.Word)));
  }
}
