/** An `ArrayBuffer` or any view of one, from any realm. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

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
 * Always a new plain view: hot loops then see one array class, and a detached buffer throws instead of reading as
 * empty.
 */
export function toBytes(value: Bytes, name: string): Uint8Array {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (typeName(value).endsWith('ArrayBuffer')) return new Uint8Array(value);
  throw wrongType(name, 'an ArrayBuffer or a view', value);
}

export function textToBytes(value: Bytes | string, name: string): Uint8Array {
  return typeof value === 'string' ? new TextEncoder().encode(value) : toBytes(value, name);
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

export function checkObject<T extends object>(value: T, name: string): T {
  return checkType(value, name, 'object');
}

export function checkChoice<T extends string>(value: T, name: string, choices: readonly T[]): T {
  if (choices.includes(checkType(value, name, 'string'))) return value;
  throw new RangeError(mustBe(name, choices.join(' or '), value));
}
