import { checkBoolean } from '../io/arguments.js';
import { FlateError } from '../io/error.js';
import { compressedFormatOf } from './signature.js';
import { decodeUtf8 } from '../io/utf8.js';

/** How bytes become text. */
export interface TextOptions {
  /** A `TextDecoder` label, such as `'utf-8'`. */
  encoding?: string;
  /** Replaces invalid bytes with U+FFFD instead of throwing `BAD_DATA`. */
  lossy?: boolean;
}

/** The part of `TextDecoder` that we use. It keeps a byte-order mark. */
export interface Charset {
  readonly encoding: string;
  readonly fatal: boolean;
  decode(bytes: Uint8Array): string;
}

export function charsetOf({ encoding = 'utf-8', lossy = false }: TextOptions): Charset {
  const fatal = !checkBoolean(lossy, 'lossy');
  // Node's file functions have these two names of their own.
  const label = /^(utf16le|ucs2)$/i.test(encoding) ? 'utf-16le' : encoding;
  try {
    return new TextDecoder(label, { fatal, ignoreBOM: true });
  } catch {
    if (!/^utf-?8$/i.test(label)) throw new RangeError(`this engine has no TextDecoder for ${label}`);
    return { encoding: 'utf-8', fatal, decode: (bytes) => decodeUtf8(bytes, fatal) };
  }
}

/** `undefined` if the bytes are not valid. */
export function tryDecode(charset: Charset, bytes: Uint8Array): string | undefined {
  try {
    return charset.decode(bytes);
  } catch (error) {
    // Anything else is a text too long for a string.
    if ((error as Error).name === 'TypeError') return undefined;
    throw error;
  }
}

/** Decodes the whole or a part of a text, which starts at `offset`. `what` names it in an error. */
export function decodeText(charset: Charset, bytes: Uint8Array, what: string, offset: number): string {
  const text = tryDecode(charset, bytes);
  if (text !== undefined) return !offset && text.startsWith('\ufeff') ? text.slice(1) : text;
  const format = !offset && compressedFormatOf((bytes[0] << 8) | bytes[1]);
  const advice = format ? `it is still compressed, as ${format}` : 'pass its encoding, or lossy: true';
  throw new FlateError('BAD_DATA', `${what} is not valid ${charset.encoding}: ${advice}`, offset);
}

/** A character for each byte. `TextDecoder`'s 'latin1' is really Windows-1252. */
export function decodeLatin1(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
}
