import { headerTemplate } from '../../gz/framer.js';
import { mtimeOf } from '../../gz/header-fields.js';
import { Field, Flag, type GzHeaderParser, Offset } from '../../gz/header.js';

/** zlib's `gz_header`. To read a header, put arrays in `extra`, `name` and `comment`, and their sizes in the maxima. */
export class GZheader {
  text: number = 0;
  time: number = 0;
  xflags: number = 0;
  os: number = 0;
  extra: Uint8Array | null = null;
  /** For writing, 0 means all of `extra`. After reading, the true length, even if `extra` holds less. */
  extra_len: number = 0;
  extra_max: number = 0;
  /** It ends at its first zero byte, if any. For writing it may be a string. Likewise `comment`. */
  name: Uint8Array | string | null = null;
  name_max: number = 0;
  comment: Uint8Array | string | null = null;
  comm_max: number = 0;
  hcrc: number = 0;
  /** 1 once the header has been read, and -1 if the stream is zlib instead. */
  done: number = 0;
}

function beforeZero(text: Uint8Array | string | null): Uint8Array | string | undefined {
  if (typeof text === 'string') return text.split('\0')[0];
  return text?.includes(0) ? text.subarray(0, text.indexOf(0)) : (text ?? undefined);
}

/** The bytes to write for `head`, or `undefined` if a field is too long or of the wrong type. */
export function templateOf(head: GZheader | null): readonly number[] | undefined {
  try {
    return headerTemplate(
      head
        ? {
            text: Boolean(head.text),
            mtime: head.time >>> 0,
            os: head.os & 0xff,
            extra: head.extra?.subarray(0, head.extra_len || undefined),
            filename: beforeZero(head.name),
            comment: beforeZero(head.comment),
            headerCrc: Boolean(head.hcrc),
          }
        : {},
    );
  } catch {
    return undefined;
  }
}

export function fillHeader(head: GZheader, parser: GzHeaderParser): void {
  const { received: bytes, starts } = parser;
  const fill = (field: Field, target: Uint8Array | string | null, max: number): Uint8Array | null => {
    if (!parser.announces(field) || !ArrayBuffer.isView(target)) return null;
    target.set(bytes.slice(starts[field], Math.min(starts[field + 1], starts[field] + Math.min(max, target.length))));
    return target;
  };
  head.text = bytes[Offset.Flags] & Flag.Text;
  head.time = mtimeOf(parser);
  head.xflags = bytes[Offset.ExtraFlags];
  head.os = bytes[Offset.Os];
  head.extra_len = starts[Field.Extra + 1] - starts[Field.Extra];
  head.extra = fill(Field.Extra, head.extra, head.extra_max);
  head.name = fill(Field.Name, head.name, head.name_max);
  head.comment = fill(Field.Comment, head.comment, head.comm_max);
  head.hcrc = Number(parser.announces(Field.HeaderCrc));
  head.done = 1;
}
