import { createDeframer } from '../../mem/decoders.js';
import { appendHistory, historyOf } from '../../deflate/decode/history.js';
import type { Inflater } from '../../deflate/decode/inflater.js';
import { createStreamInflater } from '../../deflate/decode/stream-inflater.js';
import { Limit } from '../../deflate/format.js';
import { Decoder, type Deframer, Extent, Phase } from '../../frame/decoder.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { unzlib } from '../../mem/one-shot/decode.js';
import { zlib } from '../../mem/one-shot/encode.js';
import { badIndex } from './fields.js';

/** Windows are compressed for speed: there is one for every span, and most of their bytes are zeroed. */
const WINDOW_LEVEL: number = 1;

/** A decoder that starts with the block which `bits` of `firstByte` begin. */
export function resumedDecoder(
  frame: Deframer,
  extent: Extent,
  firstByte: number,
  bits: number,
  window: Uint8Array,
): Decoder {
  const decoder = new Decoder(frame, {}, extent, createStreamInflater(Limit.MaxDistance, undefined));
  const { inflater } = decoder;
  decoder.phase = Phase.Body;
  inflater.bits = firstByte >> (8 - bits);
  inflater.bitCount = bits;
  appendHistory(inflater, window);
  return decoder;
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
 * noise. To find those, it decodes what follows against two made-up windows. They differ at every position and together
 * spell it. So where the two outputs differ, they tell which byte of the window was copied there.
 */
export class WindowPacker {
  private readonly probes: Uint8Array[] = [
    new Uint8Array(Limit.MaxDistance).map((_, at) => at),
    new Uint8Array(Limit.MaxDistance).map((_, at) => (at >> 8) | (~at & 0x80)),
  ];
  private readonly outputs: Uint8Array[] = this.probes.map(({ length }) => new Uint8Array(length));
  private readonly whole: Uint8Array = new Uint8Array(Limit.MaxDistance);
  private readonly sparse: Uint8Array = new Uint8Array(Limit.MaxDistance);

  /** `inflater` stands at a block's start, and `ahead` is some of the input that it has yet to take. */
  pack(inflater: Inflater, ahead: Uint8Array): Uint8Array {
    const { whole, sparse } = this;
    const history = historyOf(inflater);
    if (!history.length) return NO_BYTES;
    // gztool expects a whole window.
    whole.fill(0).set(history, whole.length - history.length);
    const [length] = this.probes.map((_, probe) => this.decodeAhead(probe, inflater, ahead));
    if (length === undefined) return zlib(whole, { level: WINDOW_LEVEL });

    const usesAny = copyReferenced(this.outputs, length, whole, sparse.fill(0));
    return usesAny ? zlib(sparse, { level: WINDOW_LEVEL }) : NO_BYTES;
  }

  /** Decodes as far as a match could reach back to the point. Returns how far that is, unless `ahead` is too short. */
  private decodeAhead(probe: number, { bits, bitCount }: Inflater, ahead: Uint8Array): number | undefined {
    const decoder = resumedDecoder(
      createDeframer('raw'),
      Extent.OneStream,
      bits << (8 - bitCount),
      bitCount,
      this.probes[probe],
    );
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
