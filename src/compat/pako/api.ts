import * as values from './constants.js';

export * from './constants.js';
export { Deflate, deflate, deflateRaw, gzip } from './deflate.js';
export { GZheader, zlibDeflateSetHeader, zlibInflate, zlibInflateGetHeader } from './header.js';
export { Inflate, inflate, inflateRaw, ungzip } from './inflate.js';
export { deflateSetDictionary as zlibDeflateSetDictionary } from '../zstream/deflate-control.js';
export {
  deflate as zlibDeflate,
  deflateEnd as zlibDeflateEnd,
  deflateInit as zlibDeflateInit,
  deflateInit2 as zlibDeflateInit2,
  deflateReset as zlibDeflateReset,
  deflateResetKeep as zlibDeflateResetKeep,
} from '../zstream/deflate.js';
export { inflateSetDictionary as zlibInflateSetDictionary } from '../zstream/inflate-control.js';
export {
  inflateEnd as zlibInflateEnd,
  inflateInit as zlibInflateInit,
  inflateInit2 as zlibInflateInit2,
  inflateReset as zlibInflateReset,
  inflateReset2 as zlibInflateReset2,
  inflateResetKeep as zlibInflateResetKeep,
} from '../zstream/inflate.js';
export { ZStream } from '../zstream/stream.js';

/** Where pako 2 has its constants. */
export const constants: typeof values = values;
