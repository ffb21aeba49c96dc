import type { Settings } from '../deflate/encode/levels.js';
import type { GzHeader } from '../gz/header-fields.js';
import type { Codec } from '../io/codec.js';

/** A `StreamEncoder` or a `StreamDecoder`, for the streams that can hold either. */
export interface StreamCodec extends Codec {
  /** Decoders only. */
  readonly header?: GzHeader | undefined;
  isWithinStream?(): boolean;
  /** Encoders only. */
  configure?(settings: Settings): void;
}
