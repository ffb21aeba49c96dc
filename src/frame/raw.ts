import type { Inflater } from '../deflate/decode/inflater.js';
import type { Transfer } from '../io/codec.js';
import type { Deframer } from './decoder.js';
import type { DictionaryOffer } from './dictionary.js';
import type { Framer } from './encoder.js';
import type { Format } from './options.js';

// Raw DEFLATE has no frame: no header, no checksum, no trailer.

export class RawDeframer implements Deframer {
  readonly format: Format = 'raw';
  readonly trailerLength: number = 0;

  constructor(readonly dictionary: DictionaryOffer) {}

  reset(): void {
    this.dictionary.reset();
  }

  readHeader(_io: Transfer, _verify: boolean, inflater: Inflater): boolean {
    this.dictionary.applyTo(inflater);
    return true;
  }

  account(): void {}

  checkTrailerWord(): void {}
}

export class RawFramer implements Framer {
  readonly format: Format = 'raw';

  reset(): void {}

  noteDictionary(): void {}

  header(): number[] {
    return [];
  }

  account(): void {}

  trailer(): number[] {
    return [];
  }
}
