import type { GzHeader } from '../gz/header-fields.js';

/** What is known of an input once it has been compressed or decoded. */
export interface Conversion {
  plain: number;
  compressed: number;
  /** The first member's. */
  header: GzHeader | undefined;
  /** What gzip leaves out of its ratio: the header and trailer of a file's only member. */
  frameLength: number;
  hasTrailingData: boolean;
}
