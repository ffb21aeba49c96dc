import { DEFAULT_MEM_LEVEL } from '../../deflate/encode/geometry.js';
import { Limit } from '../../deflate/format.js';
import { UNIX } from '../../gz/header.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { decodeLatin1 } from '../../frame/text.js';
import { deflateSetDictionary } from '../zstream/deflate-control.js';
import { deflate as zlibDeflate, deflateEnd, deflateInit2, GZIP_WINDOW_BITS } from '../zstream/deflate.js';
import { type Chunk, type Data, plainBytes } from './data.js';
import { type GZheader, zlibDeflateSetHeader } from './header.js';
import { callable, checkStatus, type CommonOptions, PakoStream, resultOf, withDefaults } from './stream.js';
import * as Z from './constants.js';

/** pako's options for compressing. */
export interface DeflateOptions extends CommonOptions {
  level?: number;
  method?: number;
  memLevel?: number;
  strategy?: number;
  gzip?: boolean;
  header?: Partial<GZheader>;
}

const DEFAULTS: Required<
  Pick<DeflateOptions, 'level' | 'method' | 'chunkSize' | 'windowBits' | 'memLevel' | 'strategy'>
> = {
  level: Z.Z_DEFAULT_COMPRESSION,
  method: Z.Z_DEFLATED,
  chunkSize: 16384,
  windowBits: Limit.MaxWindowBits,
  memLevel: DEFAULT_MEM_LEVEL,
  strategy: Z.Z_DEFAULT_STRATEGY,
};

export class DeflateStream extends PakoStream {
  constructor(options?: DeflateOptions) {
    const settings = withDefaults<DeflateOptions, typeof DEFAULTS>(options, DEFAULTS);
    super(settings);
    const { level, method, memLevel, strategy, windowBits, raw, gzip, header = { os: UNIX }, dictionary } = settings;
    const isPlainSize = windowBits > 0 && windowBits <= Limit.MaxWindowBits;
    const wrapped = !isPlainSize ? windowBits : raw ? -windowBits : gzip ? windowBits + GZIP_WINDOW_BITS : windowBits;
    checkStatus(deflateInit2(this.strm, level, method, wrapped, memLevel, strategy));
    if (wrapped > Limit.MaxWindowBits) checkStatus(zlibDeflateSetHeader(this.strm, header ?? {}));
    if (dictionary) checkStatus(deflateSetDictionary(this.strm, this.bytesOf(dictionary)));
  }

  /** @internal */
  protected bytesOf(data: Data): Uint8Array {
    return plainBytes(data);
  }

  /** @internal */
  protected step(flush: number): number {
    const status = zlibDeflate(this.strm, flush);
    if (status === Z.Z_STREAM_END) deflateEnd(this.strm);
    return status;
  }

  /** @internal */
  protected toText(bytes: Uint8Array): string {
    return decodeLatin1(bytes);
  }

  /** @internal */
  protected continuesWith(): boolean {
    return false;
  }
}

/** pako's streaming encoder. */
export const Deflate: typeof DeflateStream = /* @__PURE__ */ callable(DeflateStream);
export type Deflate = DeflateStream;

/** With `to: 'string'` the result is a binary string. */
export interface DeflateFunction {
  (data: Data, options: DeflateOptions & { to: 'string' }): string;
  (data: Data, options?: DeflateOptions): OwnedBytes;
}

function deflating(fixed: DeflateOptions): DeflateFunction {
  return ((data: Data, options?: DeflateOptions): Chunk =>
    resultOf(new DeflateStream({ ...options, ...fixed }), data)) as DeflateFunction;
}

/** Compresses to a zlib stream. */
export const deflate: DeflateFunction = /* @__PURE__ */ deflating({});
/** Compresses to raw DEFLATE. */
export const deflateRaw: DeflateFunction = /* @__PURE__ */ deflating({ raw: true });
/** Compresses to gzip. */
export const gzip: DeflateFunction = /* @__PURE__ */ deflating({ gzip: true });
