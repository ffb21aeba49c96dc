import { encodeUtf8 } from './utf8.js';

/** An `ArrayBuffer` or any view of one, from any realm. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/** Bytes in an unshared buffer: `Uint8Array<ArrayBuffer>`, spelled so that TypeScript before 5.7 can read it too. */
export type OwnedBytes = ReturnType<Uint8Array['slice']>;

function typeName(value: unknown): string {
  return {}.toString.call(value).slice(8, -1);
}

function mustBe(name: string, expected: string, actual: number | string): string {
  return `${name} must be ${expected}, not ${actual}`;
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(mustBe(name, expected, typeName(value)));
}

/**
 * Returns a new plain `Uint8Array` of a fixed length over the same memory, so that hot loops see one array class. A
 * view whose buffer has been transferred or shrunk throws, instead of reading as empty.
 */
export function toBytes(value: Bytes, name: string): Uint8Array {
  if (ArrayBuffer.isView(value)) {
    // Such a view has a length of 0, like an empty one. The only difference is that calling a method on it throws.
    if (!value.byteLength) (value as Partial<Uint8Array>).keys?.();
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  if (typeName(value).endsWith('ArrayBuffer')) return new Uint8Array(value, 0, value.byteLength);
  throw wrongType(name, 'an ArrayBuffer or a view', value);
}

/** `toBytes` for a call that is over before any of the user's code can run. A plain array then needs no new view. */
export function borrowBytes(value: Bytes, name: string): Uint8Array {
  return value instanceof Uint8Array && value.constructor === Uint8Array && value.length ? value : toBytes(value, name);
}

/** Throws if `bytes` no longer has the `length` that it had before the user's code got a chance to run. */
export function checkIntact(bytes: Uint8Array, length: number): Uint8Array {
  if (bytes.length === length) return bytes;
  throw new TypeError('the bytes were transferred or shrunk while in use: leave them alone until the call is done');
}

export function textToBytes(value: Bytes | string, name: string): Uint8Array {
  return typeof value === 'string' ? encodeUtf8(value) : toBytes(value, name);
}

function checkType<T>(value: T, name: string, type: string): T {
  if (typeof value !== type || value === null) throw wrongType(name, `of type ${type}`, value);
  return value;
}

export function checkInteger(value: number, name: string, min: number, max: number = 2 ** 53): number {
  if (checkType(value, name, 'number') % 1 === 0 && value >= min && value <= max) return value;
  throw new RangeError(mustBe(name, `an integer from ${min} to ${max}`, value));
}

export function checkBoolean(value: boolean, name: string): boolean {
  return checkType(value, name, 'boolean');
}

export function checkFunction<T>(value: T, name: string): T {
  return checkType(value, name, 'function');
}

export function checkObject<T extends object>(value: T, name: string): T {
  return checkType(value, name, 'object');
}

export function checkChoice<T extends string>(value: T, name: string, choices: readonly T[]): T {
  if (choices.includes(checkType(value, name, 'string'))) return value;
  throw new RangeError(mustBe(name, choices.join(' or '), value));
}
