/** An `ArrayBuffer` or any view of one, from any realm. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, not ${typeName(value)}`);
}

/** Always a new plain view: hot loops then see one array class, and a detached buffer throws instead of reading as empty. */
export function toBytes(value: Bytes, name: string): Uint8Array {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (typeName(value).endsWith('ArrayBuffer')) return new Uint8Array(value);
  throw wrongType(name, 'an ArrayBuffer or a view of one', value);
}

export function textToBytes(value: Bytes | string, name: string): Uint8Array {
  return typeof value === 'string' ? new TextEncoder().encode(value) : toBytes(value, name);
}

export function checkInteger(value: number, name: string, min: number, max: number = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new RangeError(`${name} must be an integer from ${min} to ${max}, not ${value}`);
}

export function checkBoolean(value: boolean, name: string): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'a boolean', value);
  return value;
}

export function checkObject<T extends object>(value: T, name: string): T {
  if (typeof value !== 'object' || value === null) throw wrongType(name, 'an object', value);
  return value;
}

/** Returns the index of `value` among `choices`. */
export function checkChoice<T extends string>(value: T, name: string, choices: readonly T[]): number {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  const index = choices.indexOf(value);
  if (index < 0) throw new RangeError(`${name} must be one of '${choices.join("', '")}', not ${JSON.stringify(value)}`);
  return index;
}
