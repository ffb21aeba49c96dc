import type { Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import type { Format, Trailing } from './options.js';
import { GzipMagic } from './signature.js';

/**
 * What may follow a stream. Besides the rules that users can choose:
 *
 * - `'unread'` stops exactly at the end of one stream or member.
 * - `'lenient'` reads as far as `'padding'` does, and ignores the other data that that would refuse.
 * - `'as-zlib'` is the rule of node:zlib and pako: see `zlibReadsOn`.
 */
export type TrailingRule = Trailing | 'unread' | 'lenient' | 'as-zlib';

/** After a gzip member, node:zlib and pako take any byte but zero for the start of another. A zero ends the input. */
export function zlibReadsOn(byte: number | undefined): boolean {
  return Boolean(byte);
}

/** Whether other data after the end is an error. */
export function isStrict(rule: TrailingRule): boolean {
  return rule === 'padding' || rule === 'reject';
}

/** Zeros from tape blocks and archives, or a line break that a server added. */
function isPadding(byte: number): boolean {
  return !byte || byte === 10 || byte === 13;
}

/** Reads the bytes after a stream's end. This is the one place that decides what may come there. */
export class Gap {
  /** How many bytes have been skipped as no part of the input. */
  ignored: number = 0;
  /** Whether the last byte taken may be the first of another member's magic. */
  hasHalfMagic: boolean = false;
  private takesMembers: boolean = false;
  private hasPadding: boolean = false;
  private hasMemberAfterPadding: boolean = false;

  constructor(private readonly rule: TrailingRule) {}

  /** Whether the input must not end here. */
  get needsInput(): boolean {
    return this.hasHalfMagic && this.rule !== 'ignore';
  }

  /** A stream in `format` has just ended. */
  open(format: Format): void {
    this.takesMembers ||= format === 'gzip';
  }

  /**
   * Takes bytes until the input is used up or another member begins, and returns whether one does. Its magic has then
   * been taken too, except under `'as-zlib'`.
   */
  read(io: Transfer): boolean {
    const { rule } = this;
    for (; io.read < io.input.length; io.read++) {
      const byte = io.input[io.read];
      if (this.ignored) return this.refuseRest(io);
      if (rule === 'as-zlib') return (this.takesMembers && zlibReadsOn(byte)) || this.refuseRest(io);
      if (this.hasHalfMagic) {
        if (byte !== GzipMagic.Second) return this.refuseRest(io);
        io.read++;
        this.hasHalfMagic = false;
        this.hasMemberAfterPadding = this.hasPadding;
        return true;
      }
      if (byte === GzipMagic.First && this.takesMembers) this.hasHalfMagic = true;
      else if (isPadding(byte) && (rule === 'padding' || rule === 'lenient')) this.hasPadding = true;
      else return this.refuseRest(io);
    }
    return false;
  }

  private refuseRest(io: Transfer): false {
    if (isStrict(this.rule)) {
      // 'ignore' stops at padding, so it would drop the good members that lie beyond some.
      const advice = this.hasMemberAfterPadding ? 'all before it is whole' : "trailing: 'ignore' drops it";
      throw new FlateError('TRAILING_DATA', `data after the end of the stream: ${advice}`);
    }
    this.ignored += io.input.length - io.read + Number(this.hasHalfMagic);
    this.hasHalfMagic = false;
    io.read = io.input.length;
    return false;
  }
}
