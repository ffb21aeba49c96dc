import { headerCrc } from '../checksum/crc32.js';
import { GzipMagic, Signature } from '../frame/signature.js';
import type { Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';

/** RFC 1952, section 2.3: ten fixed bytes, then the optional fields that the flags announce. */
export const enum Offset {
  Method = 2,
  Flags = 3,
  Mtime = 4,
  ExtraFlags = 8,
  Os = 9,
  Optional = 10,
}

export const enum Flag {
  Text = 1,
  HeaderCrc = 2,
  Extra = 4,
  Name = 8,
  Comment = 16,
  Reserved = 0xe0,
}

/** The parts of a header, in order. */
export const enum Field {
  Magic,
  MethodAndFlags,
  Mtime,
  ExtraFlagsAndOs,
  ExtraLength,
  Extra,
  Name,
  Comment,
  HeaderCrc,
  Done,
}

/** The operating system that zlib names in a header, nearly everywhere. */
export const UNIX: number = 3;
export const UNKNOWN_OS: number = 255;

export const enum GzipLimit {
  /** For the extra field this is the format's limit. For a name or comment it is ours, against endless headers. */
  FieldLength = 0xffff,
  TrailerLength = 8,
}

/** For each field: the flag that announces it, or 0 if it is always there. */
const FIELD_FLAGS: readonly number[] = [0, 0, 0, 0, Flag.Extra, Flag.Extra, Flag.Name, Flag.Comment, Flag.HeaderCrc, 0];

/** The one gzip header parser. It can take a byte at a time, so no split of the input can matter. */
export class GzHeaderParser {
  /** The header so far. */
  received: number[];
  field: Field;
  /** Where each field starts in `received`. Fields not yet reached are assumed absent, and an absent field is empty. */
  readonly starts: number[] = [
    0,
    Offset.Method,
    Offset.Mtime,
    Offset.ExtraFlags,
    Offset.Optional,
    Offset.Optional,
    Offset.Optional,
    Offset.Optional,
    Offset.Optional,
    Offset.Optional,
  ];
  /** The fields as users see them, once someone has asked. */
  described?: object;

  /** With `afterMagic`, the first two bytes have been read and checked elsewhere. */
  constructor(afterMagic: boolean) {
    this.received = afterMagic ? [GzipMagic.First, GzipMagic.Second] : [];
    this.field = afterMagic ? Field.MethodAndFlags : Field.Magic;
  }

  /** Takes bytes from `io` until the header is complete, and returns whether it is. */
  read(io: Transfer, verify: boolean): boolean {
    if (!this.received.length && this.takeBareHeader(io)) return true;
    while (io.read < io.input.length) if (this.accept(io.input[io.read++], verify)) return true;
    return false;
  }

  /** Returns whether the header is complete. Throws `BAD_HEADER`, or `BAD_CHECKSUM` if `verify` is set. */
  accept(byte: number, verify: boolean): boolean {
    const { received: bytes, starts, field } = this;
    const length = bytes.push(byte) - starts[field];
    if (field === Field.Name || field === Field.Comment) {
      if (byte && length > GzipLimit.FieldLength) throw badHeader('header name or comment too long');
      if (byte) return false;
    } else if (length < (field === Field.Extra ? this.extraLength() : field === Field.Mtime ? 4 : 2)) {
      return false;
    }

    if (field === Field.Magic && (bytes[0] !== GzipMagic.First || byte !== GzipMagic.Second)) {
      throw badHeader('incorrect header check: not gzip');
    }
    if (field === Field.MethodAndFlags) {
      if (bytes[Offset.Method] !== Signature.DeflateMethod) throw badHeader('unknown compression method');
      if (byte & Flag.Reserved) throw badHeader('unknown header flags set');
    }
    if (field === Field.HeaderCrc && verify && this.uint16(starts[field]) !== headerCrc(bytes.slice(0, -2))) {
      throw new FlateError('BAD_CHECKSUM', 'header crc mismatch');
    }

    return this.nextField();
  }

  /** Whether the flags announce `field`. */
  announces(field: Field): boolean {
    return (FIELD_FLAGS[field] & ~this.received[Offset.Flags]) === 0;
  }

  uint16(offset: number): number {
    return this.received[offset] | (this.received[offset + 1] << 8);
  }

  /**
   * Takes a valid header with no flags in one step, if it is all there. That makes decoding a short message 5% faster.
   */
  private takeBareHeader(io: Transfer): boolean {
    const { input, read } = io;
    if (read + Offset.Optional > input.length) return false;
    const header = [GzipMagic.First, GzipMagic.Second, Signature.DeflateMethod, 0, 0, 0, 0, 0, 0, 0];
    for (let at = 0; at < Offset.Optional; at++) {
      const byte = input[read + at];
      if (at < Offset.Mtime && byte !== header[at]) return false;
      header[at] = byte;
    }
    this.received = header;
    this.field = Field.Done;
    io.read += Offset.Optional;
    return true;
  }

  /** Moves on to the next field that is present, and returns whether there is none. */
  private nextField(): boolean {
    do this.starts[++this.field] = this.received.length;
    while (!this.announces(this.field) || (this.field === Field.Extra && !this.extraLength()));
    return this.field === Field.Done;
  }

  private extraLength(): number {
    return this.uint16(Offset.Optional);
  }
}

function badHeader(message: string): FlateError {
  return new FlateError('BAD_HEADER', message);
}
