import { CRC_POLYNOMIAL } from './crc32.js';

/** The polynomials 1 and x^8, in the CRC's reversed bit order. */
const ONE: number = 1 << 31;
const ONE_BYTE_SHIFT: number = 1 << 23;

function multiply(first: number, second: number): number {
  let product = 0;
  for (; first; first <<= 1) {
    if (first < 0) product ^= second;
    second = (second >>> 1) ^ (second & 1 ? CRC_POLYNOMIAL : 0);
  }
  return product;
}

/** Appending `secondLength` bytes multiplies the first CRC by x^(8 * secondLength), found here by squaring. */
export function combineCrc32(first: number, second: number, secondLength: number): number {
  let shift = ONE;
  for (let power = ONE_BYTE_SHIFT, rest = secondLength; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2) shift = multiply(shift, power);
    power = multiply(power, power);
  }
  return (multiply(shift, first) ^ second) >>> 0;
}
