import * as Z from './constants.js';
import { Pause } from '../../deflate/decode/block-decoder.js';
import { Phase } from '../../frame/decoder.js';
import { Signature } from '../../frame/signature.js';
import { GzDeframer } from '../../gz/deframer.js';
import { Field } from '../../gz/header.js';
import { Flush, Stop } from '../../io/codec.js';
import { FlateError, zlibMessage } from '../../io/error.js';
import { ZlibHeader } from '../../zlib/header.js';
import { copyState } from './clone.js';
import { fillHeader } from './gz-header.js';
import { InflateState, inflateStates, type Wrapper } from './inflate-state.js';
import { advance, isIntegerIn, transferOf, type ZStream } from './stream.js';

/** Indexed by `windowBits >> 4`. */
const WRAPPERS: readonly Wrapper[] = ['zlib', 'gzip', 'zlib-or-gzip'];

/** In zlib, a window size of 0 means the size that the header declares. We use the full window, which covers any. */
function parseWindowBits(windowBits: number): [Wrapper, number] | undefined {
  if (!isIntegerIn(windowBits, -Z.MAX_WBITS, 16 * WRAPPERS.length - 1)) return undefined;
  const bits = Math.abs(windowBits) % 16 || Z.MAX_WBITS;
  return bits < 8 ? undefined : [windowBits < 0 ? 'raw' : WRAPPERS[windowBits >> 4], bits];
}

/** Starts decoding a zlib stream. */
export function inflateInit(strm: ZStream): number {
  return inflateInit2(strm, Z.MAX_WBITS);
}

/**
 * Starts decoding. As in zlib, a negative `windowBits` selects raw DEFLATE, adding 16 selects gzip, and adding 32
 * detects gzip or zlib.
 */
export function inflateInit2(strm: ZStream, windowBits: number): number {
  const parsed = parseWindowBits(windowBits);
  if (!strm || !parsed) return Z.Z_STREAM_ERROR;
  return inflateStates.create(strm, (allocator) => new InflateState(...parsed, allocator)) || inflateReset(strm);
}

/** Starts a new stream with the same parameters. */
export function inflateReset(strm: ZStream): number {
  const state = inflateStates.get(strm);
  if (!state) return Z.Z_STREAM_ERROR;
  state.reset();
  strm.total_in = strm.total_out = 0;
  strm.msg = '';
  if (state.wrapper !== 'raw') strm.adler = state.initialAdler();
  return Z.Z_OK;
}

/** `inflateReset`, but matches can still reach the output of the last stream. */
export function inflateResetKeep(strm: ZStream): number {
  const decoder = inflateStates.get(strm)?.decoder;
  if (!decoder) return Z.Z_STREAM_ERROR;
  const history = decoder.history().slice();
  inflateReset(strm);
  decoder.addHistory(history);
  return Z.Z_OK;
}

/** `inflateReset` with another `windowBits`. If the window's size changes, this takes new memory and frees the old. */
export function inflateReset2(strm: ZStream, windowBits: number): number {
  const state = inflateStates.get(strm);
  const parsed = parseWindowBits(windowBits);
  if (!state || !parsed) return Z.Z_STREAM_ERROR;
  if (parsed[1] !== state.windowBits) return inflateInit2(strm, windowBits);
  state.rewrap(parsed[0]);
  return inflateReset(strm);
}

/** Decodes until the input is used up, the output is full or the stream ends. */
export function inflate(strm: ZStream, flush: number): number {
  const state = inflateStates.get(strm);
  const io = state && transferOf(strm);
  if (!state || !io || state.markerSeen !== undefined) return Z.Z_STREAM_ERROR;
  const { decoder } = state;
  decoder.setPause(
    flush === Z.Z_TREES ? Pause.AlsoAfterHeaders : flush === Z.Z_BLOCK ? Pause.AtBoundaries : Pause.Never,
  );
  if (!state.owesStop) decoder.leaveBoundary();
  const startsBody = decoder.frameProgress.phase < Phase.Body || state.owesStop;
  state.owesStop = false;

  let status = Z.Z_OK;
  try {
    if (decoder.run(io, Flush.None) === Stop.End) status = Z.Z_STREAM_END;
  } catch (error) {
    if (!(error instanceof FlateError)) throw error;
    status = error.code === 'NEED_DICTIONARY' ? Z.Z_NEED_DICT : Z.Z_DATA_ERROR;
    if (status === Z.Z_DATA_ERROR) strm.msg = faultOf(state, error);
    strm.adler = error.dictionaryId ?? strm.adler;
  }
  advance(strm, io.read, io.written);
  reportHeader(state);
  if (status === Z.Z_NEED_DICT) return status;

  const {
    framing,
    frameProgress: { phase, verifies },
  } = decoder;
  if (framing && phase >= Phase.Body && (startsBody || verifies)) strm.adler = framing.checksum >>> 0;
  strm.data_type = state.dataType();
  return status === Z.Z_OK && (flush === Z.Z_FINISH || (!io.read && !io.written)) ? Z.Z_BUF_ERROR : status;
}

/** The first two bytes, big-endian, if they were read as gzip's magic and are not. */
function wrongMagicOf(state: InflateState): number | undefined {
  const deframer = state.decoder.framing;
  if (!(deframer instanceof GzDeframer) || deframer.parser.field !== Field.Magic || !state.decoder.error)
    return undefined;
  return (deframer.parser.received[0] << 8) | deframer.parser.received[1];
}

/**
 * The `msg` that zlib would give. We detect gzip by its first byte. zlib waits for two, and if they are not gzip's
 * magic it judges them as a zlib header.
 */
function faultOf(state: InflateState, error: FlateError): string {
  const passesAsZlib = state.wrapper === 'zlib-or-gzip' && (wrongMagicOf(state) ?? 1) % Signature.ZlibDivisor === 0;
  return passesAsZlib ? 'unknown compression method' : zlibMessage(error);
}

function reportHeader(state: InflateState): void {
  const head = state.header.current;
  const deframer = state.decoder.framing;
  if (!head || !deframer || head.done) return;
  if (!(deframer instanceof GzDeframer)) head.done = deframer.headerRead < ZlibHeader.Length ? 0 : -1;
  else if (state.decoder.frameProgress.phase > Phase.Header) fillHeader(head, deframer.parser);
  else if (wrongMagicOf(state) !== undefined) head.done = -1;
}

/** Frees the state. */
export function inflateEnd(strm: ZStream): number {
  return inflateStates.end(strm);
}

/** Makes `dest` an independent copy of `source`. */
export function inflateCopy(dest: ZStream, source: ZStream): number {
  const state = inflateStates.get(source);
  if (!state) return Z.Z_STREAM_ERROR;
  state.decoder.leaveWorkspace();
  return inflateStates.copy(dest, source, (allocator) =>
    copyState(new InflateState(state.wrapper, state.windowBits, allocator), state),
  );
}
