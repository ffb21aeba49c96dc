import * as Z from './constants.js';
import { decodeLatin1 } from '../../frame/text.js';
import { GzDeframer } from '../../gz/deframer.js';
import { Field, Offset } from '../../gz/header.js';
import { deflateSetHeader } from '../zstream/deflate-control.js';
import { GZheader as ByteHeader } from '../zstream/gz-header.js';
import { inflateStates } from '../zstream/inflate-state.js';
import { inflate } from '../zstream/inflate.js';
import type { ZStream } from '../zstream/stream.js';
import { binaryBytes, type Data } from './data.js';

/** A gzip header as pako has it. The name and the comment are binary strings. */
export class GZheader {
  text: number | boolean = 0;
  time: number = 0;
  xflags: number = 0;
  os: number = 0;
  extra: Uint8Array | number[] | null = null;
  extra_len: number = 0;
  name: string | null = '';
  comment: string | null = '';
  hcrc: number | boolean = 0;
  done: boolean = false;
}

/** The header to fill, for each stream that has been asked for one. pako's `ZStream` has no place for it. */
const requests: WeakMap<ZStream, GZheader> = /* @__PURE__ */ new WeakMap();

/** zlib's `deflateSetHeader`. */
export function zlibDeflateSetHeader(
  strm: ZStream,
  { text, time, os, extra, name, comment, hcrc }: Partial<GZheader>,
): number {
  const field = (value?: Data | null): Uint8Array | null => (value ? binaryBytes(value) : null);
  const fields = { text, time, os, hcrc, extra: field(extra), name: field(name), comment: field(comment) };
  return deflateSetHeader(strm, Object.assign(new ByteHeader(), fields));
}

/** zlib's `inflateGetHeader`. */
export function zlibInflateGetHeader(strm: ZStream, head: GZheader): number {
  if (!inflateStates.get(strm)?.wrapper.endsWith('gzip')) return Z.Z_STREAM_ERROR;
  head.done = false;
  requests.set(strm, head);
  return Z.Z_OK;
}

/** zlib's `inflate`. */
export function zlibInflate(strm: ZStream, flush: number): number {
  const status = inflate(strm, flush);
  const [head, state] = [requests.get(strm), inflateStates.get(strm)];
  const [framing, header] = head && state ? [state.decoder.framing, state.decoder.header] : [];
  if (!head || !header || !(framing instanceof GzDeframer)) return status;
  const { parser } = framing;
  requests.delete(strm);
  Object.assign(head, {
    text: Number(header.text),
    time: header.mtime,
    xflags: parser.received[Offset.ExtraFlags],
    os: header.os,
    extra: header.extra ?? null,
    extra_len: header.extra?.length ?? 0,
    name: header.filenameBytes ? decodeLatin1(header.filenameBytes) : null,
    comment: header.commentBytes ? decodeLatin1(header.commentBytes) : null,
    hcrc: Number(parser.announces(Field.HeaderCrc)),
    done: true,
  });
  return status;
}
