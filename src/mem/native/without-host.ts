// For browsers. The types are those of index.ts.
export { decompress, gunzip, inflateRaw, unzlib } from '../one-shot/decode.js';
export { deflateRaw, gzip, zlib } from '../one-shot/encode.js';

export const backend: 'host' | 'typescript' = 'typescript';
