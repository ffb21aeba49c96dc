import { Cut, type Cutter } from '../deflate/encode/cutter.js';
import { checkIntact } from '../io/arguments.js';
import { NO_BYTES } from '../io/codec.js';

/** Some input, behind the bytes that came before it. */
export interface Piece {
  bytes: Uint8Array;
  historyLength: number;
}

/** Cuts a stream into pieces that can be compressed apart. Where the cuts fall does not depend on the chunks. */
export class Pieces {
  /** The history, then the piece being gathered. */
  private readonly buffer: Uint8Array;
  private historyLength: number;
  private filled: number;

  constructor(
    private readonly pieceLength: number,
    private readonly maxHistory: number = 0,
    dictionary: Uint8Array = NO_BYTES,
    /** With one, a piece ends at the last of its cuts that is sure to fit. */
    private readonly cutter?: Cutter,
  ) {
    const history = dictionary.subarray(Math.max(dictionary.length - maxHistory, 0));
    this.buffer = new Uint8Array(maxHistory + pieceLength);
    this.buffer.set(history);
    this.filled = this.historyLength = history.length;
  }

  /** Yields the pieces that `input` completes. A full piece waits for more: only then is it known not to be the last. */
  *add(input: Uint8Array): Generator<Piece, void, undefined> {
    for (let at = 0, { length } = input; at < length;) {
      if (this.cutter ? this.cutter.isAtCut && this.room() < Cut.MostDistance : !this.room()) yield this.take();
      const fitting = checkIntact(input, length).subarray(at, at + this.room());
      const taken = fitting.subarray(0, this.cutter?.scan(fitting));
      this.buffer.set(taken, this.filled);
      this.filled += taken.length;
      at += taken.length;
    }
  }

  /** A copy of what has been gathered. */
  take(): Piece {
    const { buffer, filled, historyLength } = this;
    const bytes = new Uint8Array(buffer.subarray(0, filled));
    this.filled = this.historyLength = Math.min(filled, this.maxHistory);
    buffer.copyWithin(0, filled - this.filled, filled);
    return { bytes, historyLength };
  }

  private room(): number {
    return this.historyLength + this.pieceLength - this.filled;
  }
}
