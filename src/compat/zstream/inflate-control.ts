import { Adler, updateAdler32 } from '../../checksum/adler32.js';
import { awaitsDictionary, setDictionaryOf } from '../../mem/decoders.js';
import { Pause, State } from '../../deflate/decode/block-decoder.js';
import { appendHistory, historyOf } from '../../deflate/decode/history.js';
import type { ZlibDeframer } from '../../zlib/deframer.js';
import * as Z from './constants.js';
import type { GZheader } from './gz-header.js';
import { inflateStates } from './inflate-state.js';
import { advance, copyHistory, type Ref, span, type ZStream } from './stream.js';

// The inflate functions that adjust or inspect a stream between calls.

/** Answers `Z_NEED_DICT`, or adds to the history of a raw stream. */
export function inflateSetDictionary(
  strm: ZStream,
  dictionary: Uint8Array,
  dictLength: number = dictionary?.byteLength,
): number {
  const state = inflateStates.get(strm);
  const bytes = dictionary && span(dictionary, 0, dictLength);
  if (!state || !bytes) return Z.Z_STREAM_ERROR;
  if (state.wrapper === 'raw') {
    appendHistory(state.inflater, bytes);
    return Z.Z_OK;
  }
  if (!awaitsDictionary(state.decoder) || state.markerSeen !== undefined) return Z.Z_STREAM_ERROR;
  if (updateAdler32(Adler.Initial, bytes) !== (state.deframer() as ZlibDeframer).dictionaryId) return Z.Z_DATA_ERROR;
  state.inflater.pause = Pause.AtBoundaries;
  setDictionaryOf(state.decoder, bytes);
  state.owesStop = true;
  return Z.Z_OK;
}

/** Copies out the history. With a null `dictionary`, it only gives the length. */
export function inflateGetDictionary(strm: ZStream, dictionary: Uint8Array | null, dictLength: Ref | null): number {
  const inflater = inflateStates.get(strm)?.inflater;
  const history = inflater && historyOf(inflater);
  return history && copyHistory(history, dictionary, dictLength) ? Z.Z_OK : Z.Z_STREAM_ERROR;
}

/** `head` is filled all at once, when `done` becomes 1. */
export function inflateGetHeader(strm: ZStream, head: GZheader): number {
  const state = inflateStates.get(strm);
  if (!state?.wrapper.endsWith('gzip') || !head) return Z.Z_STREAM_ERROR;
  state.header = { current: head };
  head.done = 0;
  return Z.Z_OK;
}

/** Puts up to 16 bits ahead of the input. A negative count empties the bit buffer. */
export function inflatePrime(strm: ZStream, bits: number, value: number): number {
  const inflater = inflateStates.get(strm)?.inflater;
  if (!inflater || !Number.isInteger(bits) || bits > 16 || inflater.bitCount + bits > 32) return Z.Z_STREAM_ERROR;
  if (bits < 0) {
    inflater.bits = inflater.bitCount = 0;
  } else {
    inflater.bits |= (value & ((1 << bits) - 1)) << inflater.bitCount;
    inflater.bitCount += bits;
  }
  return Z.Z_OK;
}

const MARK_UNIT: number = 1 << 16;

/**
 * Where decoding stands: above 16 bits, how far back the current symbol starts; below, the bytes of it done or left.
 */
export function inflateMark(strm: ZStream): number {
  const stream = inflateStates.get(strm);
  if (!stream) return -MARK_UNIT;
  const { state, symbolBits, matchLength, remaining } = stream.inflater;
  const bitsBack = state >= State.Symbol && state !== State.End ? symbolBits : -1;
  const bytes = state === State.Stored ? remaining : state === State.Copy ? matchLength - remaining : 0;
  return bitsBack * MARK_UNIT + (stream.markerSeen === undefined ? bytes : 0);
}

/** What a sync or full flush ends with: the lengths of an empty stored block. */
const MARKER: readonly number[] = [0, 0, 0xff, 0xff];

function advanceMarker(seen: number, byte: number): number {
  if (byte === MARKER[seen]) return seen + 1;
  // A zero out of place leaves two zeros in a row after 00 00, and one after 00 00 ff.
  return byte ? 0 : MARKER.length - seen;
}

/** Skips input up to the next flush marker, from where decoding can go on after damage. */
export function inflateSync(strm: ZStream): number {
  const state = inflateStates.get(strm);
  const input = state && span(strm.input, strm.next_in, strm.avail_in);
  if (!state || !input) return Z.Z_STREAM_ERROR;
  const { inflater } = state;
  if (!input.length && inflater.bitCount < 8) return Z.Z_BUF_ERROR;

  let seen = state.markerSeen ?? 0;
  inflater.take(inflater.bitCount & 7);
  while (inflater.bitCount) seen = advanceMarker(seen, inflater.take(8));
  let read = 0;
  while (read < input.length && seen < MARKER.length) seen = advanceMarker(seen, input[read++]);
  advance(strm, read, 0);
  state.markerSeen = seen;
  if (seen < MARKER.length) return Z.Z_DATA_ERROR;

  strm.msg = '';
  state.resumeAtBoundary();
  if (state.wrapper !== 'raw') strm.adler = state.initialAdler();
  return Z.Z_OK;
}

/** Returns 1 if decoding stands just before the lengths of a stored block, as at a flush marker. */
export function inflateSyncPoint(strm: ZStream): number {
  const state = inflateStates.get(strm);
  if (!state) return Z.Z_STREAM_ERROR;
  const { inflater, markerSeen } = state;
  return Number(inflater.state === State.StoredLengths && !inflater.bitCount && markerSeen === undefined);
}

/** Turns the comparing of checksums on or off. */
export function inflateValidate(strm: ZStream, check: number | boolean): number {
  const state = inflateStates.get(strm);
  if (!state) return Z.Z_STREAM_ERROR;
  state.decoder.verify = Boolean(check);
  return Z.Z_OK;
}
