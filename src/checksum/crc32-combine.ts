import { Polynomial } from './crc32.js';

function multiply(first: number, second: number): number {
  let product = 0;
  for (; first; first <<= 1) {
    if (first < 0) product ^= second;
    second = (second >>> 1) ^ (second & 1 ? Polynomial.Crc32 : 0);
  }
  return product;
}

/** Appending `length` bytes multiplies a CRC by x^(8 * length), found here by squaring. */
export function crc32Shift(length: number): number {
  let shift: number = Polynomial.One;
  for (let power: number = Polynomial.XToThe8, rest = length; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2) shift = multiply(shift, power);
    power = multiply(power, power);
  }
  return shift >>> 0;
}

/** `shift` is `crc32Shift` of the second part's length. */
export function combineShifted(first: number, second: number, shift: number): number {
  return (multiply(shift | 0, first) ^ second) >>> 0;
}

export function combineCrc32(first: number, second: number, secondLength: number): number {
  return combineShifted(first, second, crc32Shift(secondLength));
}
