import type { BlockDecoder } from '../deflate/decode/block-decoder.js';
import type { Inflater } from '../deflate/decode/inflater.js';
import { type Bytes, toBytes } from '../io/arguments.js';

/** The dictionary on offer to a raw or zlib decoder: one set for this stream, or else the one from the options. */
export class DictionaryOffer {
  current: Uint8Array | undefined;
  private readonly preset: Uint8Array | undefined;

  constructor(preset: Bytes | undefined) {
    this.current = this.preset = preset === undefined ? undefined : toBytes(preset, 'dictionary').slice();
  }

  reset(): void {
    this.current = this.preset;
  }

  /** Whoever offers a dictionary also supplies an inflater that keeps a history. */
  applyTo(inflater: BlockDecoder): void {
    if (this.current) (inflater as Inflater).remember(this.current);
  }
}
