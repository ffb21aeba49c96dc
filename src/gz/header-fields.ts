import { charsetOf, decodeLatin1, tryDecode } from '../frame/text.js';
import { Field, Flag, type GzHeaderParser, Offset } from './header.js';

/** A parsed gzip header. An absent field is `undefined`, which differs from an empty one. */
export interface GzHeader {
  /**
   * UTF-8 where the bytes are valid as such, else Latin-1. It is the sender's text: never use it as a path unchecked.
   */
  readonly filename: string | undefined;
  readonly comment: string | undefined;
  readonly filenameBytes: Uint8Array | undefined;
  readonly commentBytes: Uint8Array | undefined;
  readonly extra: Uint8Array | undefined;
  /** Seconds since 1970; 0 means unknown. */
  readonly mtime: number;
  /** `mtime` as a date, or `undefined` if it is unknown. */
  readonly modified?: Date | undefined;
  /** 3 is Unix, 255 unknown. */
  readonly os: number;
  /** Whether the writer took the data for text. */
  readonly text: boolean;
}

/** The header that `parser` has read, or `undefined` until it is complete. It is made only when someone asks. */
export function headerOf(parser: GzHeaderParser): GzHeader | undefined {
  return parser.field === Field.Done ? ((parser.described ??= describe(parser)) as GzHeader) : undefined;
}

function describe(parser: GzHeaderParser): GzHeader {
  const { received: bytes, starts } = parser;
  const fieldBytes = (field: Field, terminator: number): Uint8Array | undefined =>
    parser.announces(field) ? Uint8Array.from(bytes.slice(starts[field], starts[field + 1] - terminator)) : undefined;
  const filenameBytes = fieldBytes(Field.Name, 1);
  const commentBytes = fieldBytes(Field.Comment, 1);
  const mtime = mtimeOf(parser);
  const fields = {
    filename: filenameBytes && decodeField(filenameBytes),
    comment: commentBytes && decodeField(commentBytes),
    filenameBytes,
    commentBytes,
    extra: fieldBytes(Field.Extra, 0),
    mtime,
    os: bytes[Offset.Os],
    text: (bytes[Offset.Flags] & Flag.Text) !== 0,
  };
  // Not enumerable, so that a header copies and compares as its stored fields alone.
  return Object.defineProperty(fields, 'modified', { value: mtime ? new Date(1000 * mtime) : undefined }) as GzHeader;
}

export function mtimeOf(parser: GzHeaderParser): number {
  return parser.uint16(Offset.Mtime) + parser.uint16(Offset.Mtime + 2) * 0x10000;
}

function decodeField(bytes: Uint8Array): string {
  return tryDecode(charsetOf({}), bytes) ?? decodeLatin1(bytes);
}
