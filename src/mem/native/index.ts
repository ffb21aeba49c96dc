import * as encoders from '../one-shot/encode.js';
import * as decoders from '../one-shot/decode.js';
import type { DeflateOptions, InflateOptions } from '../../frame/options.js';
import type { GzipOptions } from '../../gz/framer.js';
import type { GunzipOptions } from '../one-shot/decode.js';
import type { Decode, Encode } from '../one-shot/result.js';
import { decodeOnHost, encodeOnHost } from './host.js';

/** Which engine does the work where it can: `'host'` is the runtime's own zlib. */
export const backend: 'host' | 'typescript' = 'host';

type OneShot = (data: never, options?: never, callback?: unknown) => unknown;

function hostFirst<Ours extends OneShot, Name>(
  ours: Ours,
  onHost: (format: Name, data: never, options?: never) => unknown,
  format: Name,
): Ours {
  return ((data: never, options?: never, callback?: unknown): unknown => {
    try {
      const result = callback === undefined ? onHost(format, data, options) : undefined;
      if (result !== undefined) return result;
    } catch {
      // Our engine gives the verdict, with an offset and what was decoded before it.
    }
    return ours(data, options, callback);
  }) as Ours;
}

/** The root's `gzip`, on the host's zlib. */
export const gzip: Encode<GzipOptions> = /* @__PURE__ */ hostFirst(encoders.gzip, encodeOnHost, 'gzip');
/** The root's `zlib`, on the host's zlib. */
export const zlib: Encode<DeflateOptions> = /* @__PURE__ */ hostFirst(encoders.zlib, encodeOnHost, 'zlib');
/** The root's `deflateRaw`, on the host's zlib. */
export const deflateRaw: Encode<DeflateOptions> = /* @__PURE__ */ hostFirst(encoders.deflateRaw, encodeOnHost, 'raw');
/** The root's `gunzip`, on the host's zlib. */
export const gunzip: Decode<GunzipOptions> = /* @__PURE__ */ hostFirst(decoders.gunzip, decodeOnHost, 'gzip');
/** The root's `unzlib`, on the host's zlib. */
export const unzlib: Decode<InflateOptions> = /* @__PURE__ */ hostFirst(decoders.unzlib, decodeOnHost, 'zlib');
/** The root's `inflateRaw`, on the host's zlib. */
export const inflateRaw: Decode<InflateOptions> = /* @__PURE__ */ hostFirst(decoders.inflateRaw, decodeOnHost, 'raw');
/** The root's `decompress`, on the host's zlib. */
export const decompress: Decode<InflateOptions> = /* @__PURE__ */ hostFirst(decoders.decompress, decodeOnHost, 'auto');
