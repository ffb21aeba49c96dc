import { Z_OK } from '../pako/constants.js';
import type { Chunk, Data } from '../pako/data.js';
import { type DeflateFunction, type DeflateOptions, DeflateStream } from '../pako/deflate.js';
import { callable } from '../pako/stream.js';
import { pako1Bytes } from './data.js';
import { resultOf } from './result.js';

class Pako1Deflate extends DeflateStream {
  /** @internal */
  protected override bytesOf(data: Data): Uint8Array {
    return pako1Bytes(data);
  }

  /** @internal */
  protected override afterSyncFlush(): void {
    this.onEnd(Z_OK);
  }
}

/** pako 1's streaming encoder. It calls `onEnd` after each `Z_SYNC_FLUSH` too. */
export const Deflate: typeof Pako1Deflate = /* @__PURE__ */ callable(Pako1Deflate);
export type Deflate = Pako1Deflate;

function deflating(fixed: DeflateOptions): DeflateFunction {
  return ((data: Data, options?: DeflateOptions): Chunk =>
    resultOf(new Pako1Deflate({ ...options, ...fixed }), data)) as DeflateFunction;
}

/** Compresses to a zlib stream. */
export const deflate: DeflateFunction = /* @__PURE__ */ deflating({});
/** Compresses to raw DEFLATE. */
export const deflateRaw: DeflateFunction = /* @__PURE__ */ deflating({ raw: true });
/** Compresses to gzip. */
export const gzip: DeflateFunction = /* @__PURE__ */ deflating({ gzip: true });
