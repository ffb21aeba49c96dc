import { appendHistory } from '../deflate/decode/history.js';
import type { Inflater } from '../deflate/decode/inflater.js';

/**
 * The dictionary that a raw or zlib decoder will use: the one set for this stream, or else the one from the options.
 */
export class DictionaryOffer {
  current: Uint8Array | undefined;

  constructor(private readonly preset: Uint8Array | undefined) {
    this.current = preset;
  }

  reset(): void {
    this.current = this.preset;
  }

  applyTo(inflater: Inflater): void {
    if (this.current) appendHistory(inflater, this.current);
  }
}
