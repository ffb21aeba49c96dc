// The root's decoding one-shots alone, for a program that has no bundler to leave out the rest.
export { FlateError, type FlateErrorCode } from './io/error.js';
export { decompress, gunzip, type GunzipOptions, inflate64, inflateRaw, unzlib } from './mem/one-shot/decode.js';
export type { InflateOptions } from './frame/options.js';
