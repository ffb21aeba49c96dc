import type { DeflateOptions, Format, InflateOptions } from '../../frame/options.js';
import type { GzipOptions } from '../../gz/framer.js';
import type { Bytes } from '../../io/arguments.js';
import { createDeframer } from '../deframers.js';
import { type GunzipOptions, parseDecodeCall, runDecodeCall } from '../one-shot/decode.js';
import { parseEncodeCall, runEncodeCall } from '../one-shot/encode.js';
import type { Decode, Encode } from '../one-shot/signatures.js';
import { createFramer } from '../stream-encoder.js';
import { decodeOnHost, encodeOnHost } from './host.js';

/** Which engine does the work where it can: `'host'` is the runtime's own zlib. */
export const backend: 'host' | 'typescript' = 'host';

/** After a failure on the host, our engine gives the verdict, with an offset and what was decoded before it. */
function attempt<Call>(onHost: (call: Call) => Uint8Array | undefined, call: Call): Uint8Array | undefined {
  try {
    return onHost(call);
  } catch {
    return undefined;
  }
}

function encoderFor(format: Format): Encode<DeflateOptions & GzipOptions> {
  return ((data: Bytes | string, options?: DeflateOptions, callback?: unknown): Uint8Array => {
    const call = parseEncodeCall(format, data, options, callback);
    return attempt(encodeOnHost, call) ?? runEncodeCall(call, createFramer(call.config));
  }) as Encode<DeflateOptions & GzipOptions>;
}

function decoderFor(format: Format | 'auto'): Decode<InflateOptions> {
  return ((data: Bytes, options?: InflateOptions, callback?: unknown): Uint8Array | string => {
    const call = parseDecodeCall(format, data, options, callback);
    const decoded = attempt(decodeOnHost, call);
    return decoded ? call.present(decoded) : runDecodeCall(call, createDeframer(call.config));
  }) as Decode<InflateOptions>;
}

/** The root's `gzip`, on the host's zlib. */
export const gzip: Encode<GzipOptions> = /* @__PURE__ */ encoderFor('gzip');
/** The root's `zlib`, on the host's zlib. */
export const zlib: Encode<DeflateOptions> = /* @__PURE__ */ encoderFor('zlib');
/** The root's `deflateRaw`, on the host's zlib. */
export const deflateRaw: Encode<DeflateOptions> = /* @__PURE__ */ encoderFor('raw');
/** The root's `gunzip`, on the host's zlib. */
export const gunzip: Decode<GunzipOptions> = /* @__PURE__ */ decoderFor('gzip');
/** The root's `unzlib`, on the host's zlib. */
export const unzlib: Decode<InflateOptions> = /* @__PURE__ */ decoderFor('zlib');
/** The root's `inflateRaw`, on the host's zlib. */
export const inflateRaw: Decode<InflateOptions> = /* @__PURE__ */ decoderFor('raw');
/** The root's `decompress`, on the host's zlib. */
export const decompress: Decode<InflateOptions> = /* @__PURE__ */ decoderFor('auto');
