import { combineCrc32 } from '../checksum/crc32-combine.js';
import { GzDeframer } from '../gz/deframer.js';
import { FlateError } from '../io/error.js';

// An index from gztool has no checksums. But whoever decodes every span in order can still check each member's trailer.

/** A CRC-32, and how many bytes it covers. */
interface Sum {
  crc: number;
  size: number;
}

/** What a span holds of the members that cross its ends. */
export interface Seams {
  /** If a member ends in it: the part of the first such that lies in the span, and the two words of its trailer. */
  head?: Sum & { trailer: number[] };
  /** The part of its last member that lies in it. */
  tail: Sum;
  endsWithinMember: boolean;
}

/** Checks the members that lie whole in a span, and keeps what it takes to check the one that began before it. */
export class SeamDeframer extends GzDeframer {
  head: Seams['head'] = undefined;

  get tail(): Sum {
    return { crc: this.checksum, size: this.decodedSize };
  }

  override checkTrailerWord(word: number, end: number): void {
    this.head ??= { ...this.tail, trailer: [] };
    if (this.head.trailer.length < 2) this.head.trailer.push(word);
    else super.checkTrailerWord(word, end);
  }
}

/** Takes the seams of all spans, in order. */
export class SeamChecker {
  /** The current member so far. */
  private member: Sum = { crc: 0, size: 0 };

  check({ head, tail, endsWithinMember }: Seams, offset: number, isLast: boolean): void {
    const joined = ({ crc, size }: Sum): Sum => ({
      crc: combineCrc32(this.member.crc, crc, size) | 0,
      size: (this.member.size + size) | 0,
    });
    if (isLast && endsWithinMember) throw new FlateError('TRUNCATED', 'unexpected end of input', offset);
    if (head) {
      const { crc, size } = joined(head);
      if (crc !== head.trailer[0] || size !== head.trailer[1])
        throw new FlateError('BAD_CHECKSUM', 'incorrect data check: the file or its index is damaged', offset);
    }
    this.member = head ? tail : joined(tail);
  }
}
