import * as Z from './constants.js';
import { Limit } from '../../deflate/format.js';
import { zlibReadsOn } from '../../frame/gap.js';
import { charsetOf, decodeText } from '../../frame/text.js';
import type { OwnedBytes } from '../../io/arguments.js';
import { GZIP_WINDOW_BITS } from '../zstream/deflate.js';
import { inflateSetDictionary } from '../zstream/inflate-control.js';
import { inflateStates } from '../zstream/inflate-state.js';
import { inflateInit2, inflateReset } from '../zstream/inflate.js';
import { binaryBytes, type Chunk, ChunkedText, type Data, plainBytes } from './data.js';
import { GZheader, zlibInflate, zlibInflateGetHeader } from './header.js';
import { callable, checkStatus, type CommonOptions, PakoStream, resultOf, withDefaults } from './stream.js';

/** pako's options for decoding. */
export interface InflateOptions extends CommonOptions {
  /** pako 3's way to ask a function for text. It drops a byte-order mark. */
  toText?: boolean;
}

const enum ChunkSize {
  Full = 1 << 16,
  Least = 1 << 10,
  PerInputByte = 8,
}

function wrappedWindowBits({ windowBits = 0, raw }: InflateOptions): number {
  if (raw && windowBits >= 0 && windowBits <= Limit.MaxWindowBits) return -(windowBits || Limit.MaxWindowBits);
  // In zlib's convention, adding 16 to windowBits selects gzip, and adding 32 detects gzip or zlib.
  return windowBits || 2 * GZIP_WINDOW_BITS;
}

export class InflateStream extends PakoStream {
  /** The first gzip member's header, once `done` is set. */
  readonly header: GZheader = new GZheader();
  private readonly dictionary: Uint8Array | undefined;
  private chunkedText: ChunkedText | undefined = undefined;

  constructor(options?: InflateOptions) {
    const settings = withDefaults(options, { chunkSize: ChunkSize.Full as number, windowBits: 0 });
    super(settings);
    const windowBits = wrappedWindowBits(settings);
    checkStatus(inflateInit2(this.strm, windowBits));
    zlibInflateGetHeader(this.strm, this.header);
    this.dictionary = options?.dictionary ? this.bytesOfDictionary(options.dictionary) : undefined;
    if (this.dictionary && windowBits < 0) checkStatus(inflateSetDictionary(this.strm, this.dictionary));
  }

  /** @internal */
  protected bytesOf(data: Data): Uint8Array {
    return binaryBytes(data);
  }

  /** @internal A dictionary is read as the encoder reads its data, so a string is text and not binary. */
  protected bytesOfDictionary(dictionary: Data): Uint8Array {
    return plainBytes(dictionary);
  }

  /** @internal */
  protected step(): number {
    const { strm, dictionary } = this;
    const status = zlibInflate(strm, Z.Z_NO_FLUSH);
    if (status === Z.Z_NEED_DICT && dictionary)
      return inflateSetDictionary(strm, dictionary) === Z.Z_OK ? this.step() : this.statusOfWrongDictionary();
    return status === Z.Z_STREAM_END && this.continuesWith((strm.input as Uint8Array).subarray(strm.next_in))
      ? Z.Z_OK
      : status;
  }

  /** @internal */
  protected statusOfWrongDictionary(): number {
    return Z.Z_NEED_DICT;
  }

  /** @internal */
  protected toText(bytes: Uint8Array, isLast: boolean): string {
    return (this.chunkedText ??= new ChunkedText(this.textDecoder())).decode(bytes, isLast);
  }

  /** @internal */
  protected textDecoder(): (bytes: Uint8Array) => string {
    return charsetOf({ lossy: true }).decode;
  }

  /** @internal */
  protected continuesWith(input: Uint8Array): boolean {
    const decoder = inflateStates.get(this.strm)?.decoder;
    if (decoder?.streamEnd === undefined || decoder.format !== 'gzip' || !zlibReadsOn(input[0])) return false;
    return inflateReset(this.strm) === Z.Z_OK;
  }
}

/** pako's streaming decoder. Without `raw` or `windowBits` it reads gzip or zlib. */
export const Inflate: typeof InflateStream = /* @__PURE__ */ callable(InflateStream);
export type Inflate = InflateStream;

/** With `to: 'string'` or `toText` the result is text, from UTF-8. */
export interface InflateFunction {
  (data: Data, options: InflateOptions & ({ to: 'string' } | { toText: true })): string;
  (data: Data, options?: InflateOptions): OwnedBytes;
}

/**
 * A function's caller never sees the chunks, so their size can follow the input's. Allocating a full chunk would take
 * most of the time that a short message needs.
 */
export function chunkSizeFor(data: Data): number {
  const length = (data as Uint8Array | undefined)?.length ?? (data as ArrayBuffer | undefined)?.byteLength ?? 0;
  return Math.min(ChunkSize.Full, ChunkSize.Least + ChunkSize.PerInputByte * length);
}

function inflating(fixed: InflateOptions): InflateFunction {
  return ((data: Data, options?: InflateOptions): Chunk => {
    const result = resultOf(new InflateStream({ chunkSize: chunkSizeFor(data), ...options, ...fixed }), data);
    return options?.toText && typeof result !== 'string'
      ? decodeText(charsetOf({ lossy: true }), result, 'the output', 0)
      : result;
  }) as InflateFunction;
}

/** Decodes gzip or zlib. */
export const inflate: InflateFunction = /* @__PURE__ */ inflating({});
/** Decodes raw DEFLATE. */
export const inflateRaw: InflateFunction = /* @__PURE__ */ inflating({ raw: true });
/** Another name for `inflate`. */
export const ungzip: InflateFunction = inflate;
