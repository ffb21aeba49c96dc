import { Buffer, isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';

// A file name is bytes, and need not be UTF-8. In one that is not, each byte from 0x80 up is held as a lone surrogate.

const ESCAPE_BASE: number = 0xdc00;
const ESCAPED: RegExp = /([\udc80-\udcff])/u;

export function nameFromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return Array.from(bytes, (byte) => String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte)).join('');
}

/** The name as the file system has it. */
export function raw(name: string): Buffer {
  if (!ESCAPED.test(name)) return Buffer.from(name);
  const toBuffer = (part: string, index: number): Buffer =>
    index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part);
  return Buffer.concat(name.split(ESCAPED).map(toBuffer));
}

/** Node replaces what is not UTF-8 in its arguments. Linux still has the bytes. */
export function restoreArguments(args: string[]): string[] {
  if (!args.some((arg) => arg.includes('\ufffd'))) return args;
  try {
    const given = readFileSync('/proc/self/cmdline', 'latin1')
      .split('\0')
      .slice(-args.length - 1, -1);
    const bytes = given.map((arg) => Buffer.from(arg, 'latin1'));
    return args.map((arg, index) => (bytes[index]?.toString() === arg ? nameFromBytes(bytes[index]) : arg));
  } catch {
    return args;
  }
}
