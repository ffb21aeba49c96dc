import { Limit } from '../../deflate/format.js';
import { Flush, NO_BYTES, Stop, type Transfer, transfer } from '../../io/codec.js';
import { unzlib } from '../../mem/one-shot/decode.js';
import { zlib } from '../../mem/one-shot/encode.js';
import { type BlockProgress, createDecoder, type StreamDecoder } from '../../mem/stream-decoder.js';
import { badIndex } from './fields.js';

/** Windows are compressed for speed: there is one for every span, and most of their bytes are zeroed. */
const WINDOW_LEVEL: number = 1;

/** Starts a fresh `decoder` at a point. With `bits`, it takes the byte of `io` that the point lies in. */
export function resume(decoder: StreamDecoder, io: Transfer, bits: number, window: Uint8Array): void {
  if (bits) decoder.skip(1, 0);
  decoder.resumeAtBlock(bits ? io.input[io.read++] : 0, bits, window);
}

export function unpackWindow(packed: Uint8Array): Uint8Array {
  try {
    return packed.length ? unzlib(packed, { maxOutput: Limit.MaxDistance }) : NO_BYTES;
  } catch {
    throw badIndex("one of the index's windows is damaged");
  }
}

/**
 * Compresses a window without the bytes that nothing after it refers to, which halves it for text and empties it for
 * noise.
 *
 * To find those bytes, it decodes what follows twice, against two made-up windows. The first holds the low byte of each
 * position and the second the high byte, chosen so that the two never agree. A literal is the same in both outputs. Where
 * the outputs differ, the byte was copied from the window, and the two values give the position that it came from.
 */
export class WindowPacker {
  private readonly probes: Uint8Array[] = [
    new Uint8Array(Limit.MaxDistance).map((_, at) => at),
    new Uint8Array(Limit.MaxDistance).map((_, at) => (at >> 8) | (~at & 0x80)),
  ];
  private readonly outputs: Uint8Array[] = this.probes.map(({ length }) => new Uint8Array(length));
  private readonly whole: Uint8Array = new Uint8Array(Limit.MaxDistance);
  private readonly sparse: Uint8Array = new Uint8Array(Limit.MaxDistance);

  /** `decoder` stands at a block's start, and `ahead` is some of the input that it has yet to take. */
  pack(decoder: StreamDecoder, ahead: Uint8Array): Uint8Array {
    const { whole, sparse } = this;
    const history = decoder.history();
    if (!history.length) return NO_BYTES;
    // gztool expects a whole window.
    whole.fill(0).set(history, whole.length - history.length);
    const [length] = this.probes.map((_, probe) => this.decodeAhead(probe, decoder.blockProgress, ahead));
    if (length === undefined) return zlib(whole, { level: WINDOW_LEVEL });

    const usesAny = copyReferenced(this.outputs, length, whole, sparse.fill(0));
    return usesAny ? zlib(sparse, { level: WINDOW_LEVEL }) : NO_BYTES;
  }

  /** Decodes as far as a match could reach back to the point. Returns how far that is, unless `ahead` is too short. */
  private decodeAhead(probe: number, { bits, bitCount }: BlockProgress, ahead: Uint8Array): number | undefined {
    const decoder = createDecoder('raw');
    decoder.resumeAtBlock(bits << (8 - bitCount), bitCount, this.probes[probe]);
    try {
      return decoder.run(transfer(ahead, this.outputs[probe]), Flush.None) === Stop.NeedInput
        ? undefined
        : decoder.totalOut;
    } catch {
      // The decoder that leads will report it.
      return undefined;
    } finally {
      decoder.release();
    }
  }
}

/** Copies the bytes of a window that the two outputs point to, and returns whether there were any. */
function copyReferenced([lows, highs]: Uint8Array[], length: number, whole: Uint8Array, sparse: Uint8Array): boolean {
  let any = 0;
  // Without a branch, which would be unpredictable.
  for (let at = 0; at < length; at++) {
    const isCopy = (0 - (lows[at] ^ highs[at])) >> 31;
    const position = ((highs[at] & 0x7f) << 8) | lows[at];
    sparse[position] |= whole[position] & isCopy;
    any |= isCopy;
  }
  return any !== 0;
}
