import { Polynomial } from './crc32.js';

function multiply(first: number, second: number): number {
  let product = 0;
  for (; first; first <<= 1) {
    if (first < 0) product ^= second;
    second = (second >>> 1) ^ (second & 1 ? Polynomial.Crc32 : 0);
  }
  return product;
}

/** Appending `secondLength` bytes multiplies the first CRC by x^(8 * secondLength), found here by squaring. */
export function combineCrc32(first: number, second: number, secondLength: number): number {
  let shift: number = Polynomial.One;
  for (let power: number = Polynomial.XToThe8, rest = secondLength; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2) shift = multiply(shift, power);
    power = multiply(power, power);
  }
  return (multiply(shift, first) ^ second) >>> 0;
}
