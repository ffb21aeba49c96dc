import { type Bytes, type OwnedBytes, toBytes } from '../../io/arguments.js';
import type { Points } from './fields.js';
import { readGzi } from './gzi.js';
import { isGztoolIndex, readGztool } from './gztool.js';

/**
 * The places at which a gzip file can be entered.
 *
 * @example
 * const stored = (await buildIndex(source)).toBytes();
 * const file = await openGzip(source, { index: GzIndex.from(stored) });
 */
export class GzIndex {
  /** `'bgzip'` for the `.gzi` of a BGZF file, and `'gztool'` for any other. */
  readonly format: 'bgzip' | 'gztool';
  /** @internal */
  readonly content: Points;

  private constructor(private readonly stored: Uint8Array) {
    this.format = isGztoolIndex(stored) ? 'gztool' : 'bgzip';
    this.content = this.format === 'gztool' ? readGztool(stored) : readGzi(stored);
  }

  /** Reads an index of ours, of gztool's or of bgzip's. Any other bytes are `BAD_INDEX`. */
  static from(bytes: Bytes): GzIndex {
    return new GzIndex(toBytes(bytes, 'bytes').slice());
  }

  /** @internal `from`, for bytes that nobody else has. */
  static adopt(bytes: Uint8Array): GzIndex {
    return new GzIndex(bytes);
  }

  /** The index as a file that gztool or bgzip can read too. */
  toBytes(): OwnedBytes {
    return this.stored.slice();
  }
}
