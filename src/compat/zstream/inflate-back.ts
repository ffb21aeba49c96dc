import * as Z from './constants.js';
import type { Decoder } from '../../frame/decoder.js';
import { Flush, NO_BYTES, Stop, transfer } from '../../io/codec.js';
import { FlateError, zlibMessage } from '../../io/error.js';
import { createDecoder } from '../../mem/stream-decoder.js';
import { isIntegerIn, type Ref, span, StateTable, type ZStream } from './stream.js';

/** Puts the next input in `buf.value` and returns its length; 0 if there is no more. */
export type InFunction<Descriptor> = (in_desc: Descriptor, buf: Ref<Uint8Array | null>) => number;
/** Takes `len` bytes, valid only during the call. Anything but 0 stops the decoding. */
export type OutFunction<Descriptor> = (out_desc: Descriptor, buf: Uint8Array, len: number) => number;

const backStates: StateTable<{ decoder: Decoder; window: Uint8Array }> = /* @__PURE__ */ new StateTable();

/** Output is delivered in `window`, which holds at least 2^`windowBits` bytes. */
export function inflateBackInit(strm: ZStream, windowBits: number, window: Uint8Array): number {
  const bytes = isIntegerIn(windowBits, 8, Z.MAX_WBITS) && span(window, 0, 1 << windowBits);
  if (!strm || !bytes) return Z.Z_STREAM_ERROR;
  strm.msg = '';
  return backStates.create(strm, (allocator) => ({
    decoder: createDecoder('raw', { windowBits, allocator }),
    window: bytes,
  }));
}

/**
 * Decodes one whole raw stream. After `Z_BUF_ERROR`, `strm.input` is null if `input` ran out. Otherwise `output` asked
 * to stop.
 */
export function inflateBack<In, Out>(
  strm: ZStream,
  input: InFunction<In>,
  in_desc: In,
  output: OutFunction<Out>,
  out_desc: Out,
): number {
  const state = backStates.get(strm);
  const first = state && (strm.input ? span(strm.input, strm.next_in, strm.avail_in) : NO_BYTES);
  if (!state || !first) return Z.Z_STREAM_ERROR;
  const { decoder, window } = state;
  const io = transfer(first, window);
  const deliver = (): boolean => {
    const length = io.written;
    io.written = 0;
    return !length || !output(out_desc, window.subarray(0, length), length);
  };
  const refill = (): boolean => {
    const buf: Ref<Uint8Array | null> = { value: null };
    const length = input(in_desc, buf);
    io.input = span(buf.value, 0, length) ?? NO_BYTES;
    io.read = strm.next_in = 0;
    strm.input = io.input.length ? buf.value : null;
    return strm.input !== null;
  };

  decoder.reset();
  strm.msg = '';
  let status = Z.Z_BUF_ERROR;
  try {
    let stop: Stop;
    do stop = decoder.run(io, Flush.None);
    while (stop !== Stop.End && (stop === Stop.NeedOutput ? deliver() : refill()));
    if (stop === Stop.End) status = Z.Z_STREAM_END;
  } catch (error) {
    if (!(error instanceof FlateError) || error !== decoder.error) throw error;
    strm.msg = zlibMessage(error);
    status = Z.Z_DATA_ERROR;
  }
  if (!deliver() && status === Z.Z_STREAM_END) status = Z.Z_BUF_ERROR;
  strm.next_in += io.read;
  strm.avail_in = io.input.length - io.read;
  return status;
}

/** Frees the state. */
export function inflateBackEnd(strm: ZStream): number {
  return backStates.end(strm);
}
