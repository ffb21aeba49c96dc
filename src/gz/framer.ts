import { headerCrc, prepareCrc32, updateCrc32 } from '../checksum/crc32.js';
import { isFastest, Level, type Settings } from '../deflate/encode/levels.js';
import type { Framer } from '../frame/encoder.js';
import { type DeflateOptions, type ForeignOptions, type Format, refuseForeign } from '../frame/options.js';
import { GzipMagic, Signature } from '../frame/signature.js';
import { type Bytes, checkBoolean, checkInteger, checkObject, textToBytes, toBytes } from '../io/arguments.js';
import { Flag, GzipLimit, Offset, UNKNOWN_OS } from './header.js';

/** The fields of a gzip header to be written. */
export interface GzHeaderOptions {
  /** A string is written as UTF-8. At most 65,535 bytes, none of them NUL; likewise `comment`. */
  filename?: string | Bytes;
  comment?: string | Bytes;
  /** At most 65,535 bytes. */
  extra?: Bytes;
  /** Seconds since 1970, or a date. Default 0: unknown. */
  mtime?: number | Date;
  /** Default 255: unknown. */
  os?: number;
  text?: boolean;
  /** Adds a checksum of the header itself. */
  headerCrc?: boolean;
}

/** gzip has a header, and no dictionary. */
export interface GzipOptions extends Omit<DeflateOptions, 'dictionary'> {
  header?: GzHeaderOptions;
}

const enum ExtraFlags {
  Slowest = 2,
  Fastest = 4,
}

const BARE_HEADER: readonly number[] = [
  GzipMagic.First,
  GzipMagic.Second,
  Signature.DeflateMethod,
  0,
  0,
  0,
  0,
  0,
  0,
  UNKNOWN_OS,
];
const FOREIGN_FIELDS: ForeignOptions = { name: 'filename', time: 'mtime', hcrc: 'headerCrc' };

export class GzFramer implements Framer {
  readonly format: Format = 'gzip';
  checksum: number = 0;

  /**
   * `template` is the header without what depends on the level: the extra flags, and the header's CRC, which covers
   * them.
   */
  constructor(private template: readonly number[]) {
    // Built now, so that a codec allocates nothing once it runs.
    prepareCrc32();
  }

  reset(): void {
    this.checksum = 0;
  }

  /** Only before the header is written. */
  setTemplate(template: readonly number[]): void {
    this.template = template;
  }

  noteDictionary(): void {}

  header(settings: Settings): number[] {
    return completeHeader(this.template, settings);
  }

  account(bytes: Uint8Array): void {
    this.checksum = updateCrc32(this.checksum, bytes);
  }

  trailer(totalIn: number): number[] {
    const { checksum: crc } = this;
    const size = totalIn | 0;
    return [
      crc & 0xff,
      (crc >> 8) & 0xff,
      (crc >> 16) & 0xff,
      crc >>> 24,
      size & 0xff,
      (size >> 8) & 0xff,
      (size >> 16) & 0xff,
      size >>> 24,
    ];
  }
}

/** Adds to a template what depends on the level. */
export function completeHeader(template: readonly number[], settings: Settings): number[] {
  const bytes = template.slice();
  bytes[Offset.ExtraFlags] =
    settings.level >= Level.Best ? ExtraFlags.Slowest : isFastest(settings) ? ExtraFlags.Fastest : 0;
  if (bytes[Offset.Flags] & Flag.HeaderCrc) putInteger(bytes, headerCrc(bytes), 2);
  return bytes;
}

/** Checks the fields and copies them. */
export function headerTemplate(fields?: GzHeaderOptions): readonly number[] {
  if (fields === undefined) return BARE_HEADER;
  const {
    filename,
    comment,
    extra,
    mtime = 0,
    os = UNKNOWN_OS,
    text = false,
    headerCrc = false,
  } = checkObject(fields, 'header');
  refuseForeign(fields, FOREIGN_FIELDS);
  const flags =
    (checkBoolean(text, 'text') ? Flag.Text : 0) | (checkBoolean(headerCrc, 'headerCrc') ? Flag.HeaderCrc : 0);
  const bytes: number[] = [GzipMagic.First, GzipMagic.Second, Signature.DeflateMethod, flags];
  putInteger(bytes, checkInteger(secondsOf(mtime), 'mtime', 0, 0xffffffff), 4);
  bytes.push(0, checkInteger(os, 'os', 0, 255));
  if (extra !== undefined) putField(bytes, Flag.Extra, toBytes(extra, 'extra'), 'extra');
  if (filename !== undefined) putField(bytes, Flag.Name, textToBytes(filename, 'filename'), 'filename');
  if (comment !== undefined) putField(bytes, Flag.Comment, textToBytes(comment, 'comment'), 'comment');
  return bytes;
}

export function secondsOf(mtime: number | Date): number {
  return typeof mtime === 'object' && mtime?.getTime ? Math.floor(mtime.getTime() / 1000) : (mtime as number);
}

function putField(bytes: number[], flag: Flag, field: Uint8Array, name: string): void {
  checkInteger(field.length, `the length of ${name}`, 0, GzipLimit.FieldLength);
  bytes[Offset.Flags] |= flag;
  if (flag === Flag.Extra) putInteger(bytes, field.length, 2);
  else if (field.includes(0)) throw new RangeError(`${name} must not contain NUL`);
  for (const byte of field) bytes.push(byte);
  if (flag !== Flag.Extra) bytes.push(0);
}

/** Little-endian, modulo 2^32. */
function putInteger(bytes: number[], value: number, length: number): void {
  for (let index = 0; index < length; index++) bytes.push((value >> (8 * index)) & 0xff);
}
