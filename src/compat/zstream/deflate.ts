import * as Z from './constants.js';
import { DEFAULT_MEM_LEVEL } from '../../deflate/encode/geometry.js';
import { Level, STRATEGIES } from '../../deflate/encode/levels.js';
import { EncoderPhase } from '../../frame/encoder.js';
import { GzFramer } from '../../gz/framer.js';
import { Flush, Stop, ZLIB_FLUSHES } from '../../io/codec.js';
import { encoderConfig } from '../../mem/encoder-config.js';
import { ZlibFramer } from '../../zlib/framer.js';
import { copyState } from './clone.js';
import { DeflateState, deflateStates, LastFlush } from './deflate-state.js';
import { templateOf } from './gz-header.js';
import { advance, isIntegerIn, transferOf, type ZStream } from './stream.js';
import { zError } from './utilities.js';

/** Added to `windowBits`, this asks for gzip. */
export const GZIP_WINDOW_BITS: number = 16;

export function areValidParams(level: number, strategy: number): boolean {
  return isIntegerIn(level, Z.Z_DEFAULT_COMPRESSION, Level.Best) && isIntegerIn(strategy, 0, Z.Z_FIXED);
}

export function levelOf(level: number): number {
  return level === Z.Z_DEFAULT_COMPRESSION ? Level.Default : level;
}

/** Starts a zlib stream at `level`. */
export function deflateInit(strm: ZStream, level: number): number {
  return deflateInit2(strm, level, Z.Z_DEFLATED, Z.MAX_WBITS, DEFAULT_MEM_LEVEL, Z.Z_DEFAULT_STRATEGY);
}

/** Starts a stream. As in zlib, a negative `windowBits` selects raw DEFLATE, and adding 16 selects gzip. */
export function deflateInit2(
  strm: ZStream,
  level: number,
  method: number,
  windowBits: number,
  memLevel: number,
  strategy: number,
): number {
  const format = windowBits < 0 ? 'raw' : windowBits > Z.MAX_WBITS ? 'gzip' : 'zlib';
  const bits = format === 'gzip' ? windowBits - GZIP_WINDOW_BITS : Math.abs(windowBits);
  const isValid =
    areValidParams(level, strategy) &&
    method === Z.Z_DEFLATED &&
    isIntegerIn(memLevel, 1, Z.MAX_MEM_LEVEL) &&
    isIntegerIn(bits, format === 'zlib' ? 8 : 9, Z.MAX_WBITS);
  if (!strm || !isValid) return Z.Z_STREAM_ERROR;
  const options = { level: levelOf(level), strategy: STRATEGIES[strategy], windowBits: Math.max(bits, 9), memLevel };
  const config = encoderConfig(format, options);
  return deflateStates.create(strm, (allocator) => new DeflateState(config, allocator)) || deflateReset(strm);
}

/** Starts a new stream with the same parameters. */
export function deflateReset(strm: ZStream): number {
  const state = deflateStates.get(strm);
  if (!state) return Z.Z_STREAM_ERROR;
  state.reset();
  strm.total_in = strm.total_out = 0;
  strm.msg = '';
  strm.data_type = Z.Z_UNKNOWN;
  strm.adler = state.config.format === 'gzip' ? 0 : 1;
  return Z.Z_OK;
}

/**
 * The same as `deflateReset`. In zlib the next stream may refer to the last one. Here it never does, so it can be
 * decoded after `inflateReset` as well as after `inflateResetKeep`.
 */
export function deflateResetKeep(strm: ZStream): number {
  return deflateReset(strm);
}

function fail(strm: ZStream, status: number): number {
  strm.msg = zError(status);
  return status;
}

/** Compresses until the input is used up or the output is full. */
export function deflate(strm: ZStream, flush: number): number {
  const state = deflateStates.get(strm);
  if (!state || !isIntegerIn(flush, Z.Z_NO_FLUSH, Z.Z_BLOCK)) return Z.Z_STREAM_ERROR;
  const { encoder, frame, lastFlush } = state;
  const mode = ZLIB_FLUSHES[flush];
  const io = transferOf(strm);
  const isFinishing = encoder.frameProgress >= EncoderPhase.Finishing;
  if (!io || (isFinishing && mode !== Flush.Finish)) return fail(strm, Z.Z_STREAM_ERROR);
  if (!io.output.length || (isFinishing && io.input.length)) return fail(strm, Z.Z_BUF_ERROR);
  state.lastFlush = mode;
  encoder.weakenFlush(mode);
  const isPointless = !io.input.length && mode <= lastFlush && mode !== Flush.Finish && !encoder.pending.bytes;
  if (isPointless) return fail(strm, Z.Z_BUF_ERROR);

  if (encoder.frameProgress === EncoderPhase.Fresh && frame instanceof GzFramer) {
    const template = templateOf(state.header.current);
    if (!template) return fail(strm, Z.Z_STREAM_ERROR);
    frame.setTemplate(template);
  }
  const stop = encoder.run(io, mode);
  advance(strm, io.read, io.written);
  if (!strm.avail_out) state.lastFlush = LastFlush.Unfinished;
  if (frame instanceof GzFramer || frame instanceof ZlibFramer) strm.adler = frame.checksum >>> 0;

  if (strm.data_type === Z.Z_UNKNOWN && encoder.settings.level) {
    state.observe(io.input.subarray(0, io.read));
    if (stop === Stop.End || state.observed > encoder.heldBytes) strm.data_type = state.dataType();
  }
  return stop === Stop.End ? Z.Z_STREAM_END : Z.Z_OK;
}

/** Frees the state. `Z_DATA_ERROR` says that the stream was not finished. */
export function deflateEnd(strm: ZStream): number {
  const state = deflateStates.get(strm);
  if (!state) return Z.Z_STREAM_ERROR;
  deflateStates.end(strm);
  state.encoder.release();
  return state.encoder.frameProgress === EncoderPhase.Body ? Z.Z_DATA_ERROR : Z.Z_OK;
}

/** Makes `dest` an independent copy of `source`. */
export function deflateCopy(dest: ZStream, source: ZStream): number {
  const state = deflateStates.get(source);
  if (!state) return Z.Z_STREAM_ERROR;
  state.encoder.leaveWorkspace();
  return deflateStates.copy(dest, source, (allocator) => copyState(new DeflateState(state.config, allocator), state));
}
