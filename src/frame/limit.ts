import { checkInteger } from '../io/arguments.js';
import { FlateError } from '../io/error.js';

// The one place where output is counted against a limit.

export interface LimitOptions {
  /** The most bytes to decode, across members. Default: 1 GiB for one-shots, no limit for streams. */
  maxOutput?: number;
  /** node:zlib's name for `maxOutput`. */
  maxOutputLength?: number;
}

export interface OutputLimit {
  readonly bytes: number;
  /** What the caller can do to get more. */
  readonly advice: string;
}

export const NO_LIMIT: OutputLimit = { bytes: Infinity, advice: '' };

/** The lower of `fallback` and the option called `name`, if that is given. */
export function lowerLimit(fallback: OutputLimit, bytes: number | undefined, name: string): OutputLimit {
  if (bytes === undefined || bytes === Infinity) return fallback;
  return checkInteger(bytes, name, 0) < fallback.bytes ? { bytes, advice: `raise ${name}` } : fallback;
}

/** A decoder's limit. `fallback` applies only if the options give none. */
export function limitOf({ maxOutput, maxOutputLength }: LimitOptions, fallback: OutputLimit): OutputLimit {
  if (maxOutput === undefined && maxOutputLength === undefined) return fallback;
  return lowerLimit(lowerLimit(NO_LIMIT, maxOutput, 'maxOutput'), maxOutputLength, 'maxOutputLength');
}

/** A result that goes into the caller's `output` must also fit there. */
export function fittingLimit(limit: OutputLimit, output: Uint8Array | undefined): OutputLimit {
  return output && output.length < limit.bytes ? { bytes: output.length, advice: 'pass a larger output' } : limit;
}

/** How many more bytes may follow the first `total`. */
export function roomUnder(limit: OutputLimit, total: number): number {
  return limit.bytes - total;
}

/** Throws if `total` bytes are too many. `offset` is how much input has been used. */
export function checkLimit(limit: OutputLimit, total: number, offset?: number): void {
  if (roomUnder(limit, total) >= 0) return;
  throw new FlateError('OUTPUT_LIMIT', `output exceeds ${limit.bytes} bytes: ${limit.advice}`, offset);
}
