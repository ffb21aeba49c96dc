import type { OwnedBytes } from '../../io/arguments.js';
import { Z_BUF_ERROR, Z_DATA_ERROR, Z_OK } from '../pako/constants.js';
import type { Chunk, Data } from '../pako/data.js';
import { chunkSizeFor, InflateStream } from '../pako/inflate.js';
import { callable, type CommonOptions, withDefaults } from '../pako/stream.js';
import { narrowed, pako1Bytes, textDecoder } from './data.js';
import { resultOf } from './result.js';

/** pako 1's options for decoding. */
export type InflateOptions = CommonOptions;

class Pako1Inflate extends InflateStream {
  constructor(options?: InflateOptions) {
    super(withDefaults(options, { chunkSize: 16384 }));
  }

  /** @internal */
  protected override bytesOf(data: Data): Uint8Array {
    return super.bytesOf(narrowed(data));
  }

  /** @internal */
  protected override bytesOfDictionary(dictionary: Data): Uint8Array {
    return pako1Bytes(dictionary);
  }

  /** @internal */
  protected override textDecoder(): (bytes: Uint8Array) => string {
    return textDecoder();
  }

  /** @internal */
  protected override continuesWith(): boolean {
    return false;
  }

  /** @internal */
  protected override afterSyncFlush(): void {
    this.onEnd(Z_OK);
  }

  /** @internal Callers rely on this to decode messages that were flushed and never finished. */
  protected override statusWhenCut(): number {
    return this.strm.input?.length ? Z_OK : Z_BUF_ERROR;
  }

  /** @internal */
  protected override statusOfWrongDictionary(): number {
    return Z_DATA_ERROR;
  }
}

/** pako 1's streaming decoder. It stops at the end of a gzip member, and leaves `strm` on what follows. */
export const Inflate: typeof Pako1Inflate = /* @__PURE__ */ callable(Pako1Inflate);
export type Inflate = Pako1Inflate;

/** With `to: 'string'` the result is text, from UTF-8. */
export interface InflateFunction {
  (data: Data, options: InflateOptions & { to: 'string' }): string;
  (data: Data, options?: InflateOptions): OwnedBytes;
}

function inflating(fixed: InflateOptions): InflateFunction {
  return ((data: Data, options?: InflateOptions): Chunk =>
    resultOf(new Pako1Inflate({ chunkSize: chunkSizeFor(data), ...options, ...fixed }), data)) as InflateFunction;
}

/** Decodes a zlib stream or the first member of gzip. As in pako 1, a stream that is cut short is no error. */
export const inflate: InflateFunction = /* @__PURE__ */ inflating({});
/** Decodes raw DEFLATE. As in pako 1, a stream that is cut short is no error. */
export const inflateRaw: InflateFunction = /* @__PURE__ */ inflating({ raw: true });
/** Another name for `inflate`. */
export const ungzip: InflateFunction = inflate;
