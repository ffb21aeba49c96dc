import { ByteSource, type Chunks, CodecStage, runStage } from '../async/stage.js';
import { createDecoder, gzipHeaderOf, type WholeDecoderOptions } from '../codecs/decoders.js';
import { createEncoder, type EncoderOptions, type GzEncoderOptions } from '../codecs/encoders.js';
import { Extent } from '../frame/decoder.js';
import type { Format } from '../frame/options.js';
import type { GzHeader } from '../gz/header-fields.js';
import { checkObject } from '../io/arguments.js';
import type { Codec } from '../io/codec.js';
import { StageStream } from './stage-stream.js';

export type { ByteSource };

/** The standard's names, in which `'deflate'` means zlib, or ours. */
export type WebFormat = 'gzip' | 'deflate' | 'deflate-raw' | 'zlib' | 'raw';
export type CompressionOptions = EncoderOptions & GzEncoderOptions;
export type DecompressionOptions = WholeDecoderOptions;

/** The standard asks for a `TypeError` here. */
function formatNamed(name: WebFormat | 'auto'): Format {
  if (name === 'gzip' || name === 'zlib' || name === 'raw') return name;
  if (name === 'deflate') return 'zlib';
  if (name === 'deflate-raw') return 'raw';
  throw new TypeError(
    `format must be 'gzip', 'deflate', 'deflate-raw' or, to decode, 'auto'; not ${JSON.stringify(name)}`,
  );
}

function decoderFor(format: WebFormat | 'auto', options?: DecompressionOptions): Codec {
  return createDecoder(format === 'auto' ? format : formatNamed(format), options, Extent.WholeInput);
}

/** The standard `CompressionStream`, with options and `flush()`. */
export class CompressionStream extends StageStream {
  constructor(format: WebFormat, options?: CompressionOptions) {
    super(new CodecStage(createEncoder(formatNamed(format), options)));
  }

  /** Makes all that was written so far decodable. It resolves once that output is ready to be read. */
  flush(): Promise<void> {
    return this.flushStage();
  }
}

/** The standard `DecompressionStream`, with options and `header`. It decodes every gzip member. */
export class DecompressionStream extends StageStream {
  private readonly decoder: Codec;

  constructor(format: WebFormat | 'auto', options?: DecompressionOptions) {
    const decoder = decoderFor(format, options);
    super(new CodecStage(decoder));
    this.decoder = decoder;
  }

  /** The current gzip member's header; `undefined` until it is complete. */
  get header(): GzHeader | undefined {
    return gzipHeaderOf(this.decoder);
  }
}

/** Compresses chunks as they are asked for. The default format is gzip. */
export function compressChunks(source: ByteSource, options: CompressionOptions & { format?: WebFormat } = {}): Chunks {
  const { format = 'gzip' } = checkObject(options, 'options');
  return runStage(new CodecStage(createEncoder(formatNamed(format), options)), checkObject(source, 'source'));
}

/** Decompresses chunks as they are asked for. By default it detects the format. */
export function decompressChunks(
  source: ByteSource,
  options: DecompressionOptions & { format?: WebFormat | 'auto' } = {},
): Chunks {
  const { format = 'auto' } = checkObject(options, 'options');
  return runStage(new CodecStage(decoderFor(format, options)), checkObject(source, 'source'));
}
