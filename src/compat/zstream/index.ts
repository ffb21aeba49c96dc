export * from './constants.js';
export {
  compressBound,
  deflateBound,
  deflateGetDictionary,
  deflateParams,
  deflatePending,
  deflatePrime,
  deflateSetDictionary,
  deflateSetHeader,
  deflateTune,
} from './deflate-control.js';
export {
  deflate,
  deflateCopy,
  deflateEnd,
  deflateInit,
  deflateInit2,
  deflateReset,
  deflateResetKeep,
} from './deflate.js';
export { GZheader } from './gz-header.js';
export { inflateBack, inflateBackEnd, inflateBackInit, type InFunction, type OutFunction } from './inflate-back.js';
export {
  inflateGetDictionary,
  inflateGetHeader,
  inflateMark,
  inflatePrime,
  inflateSetDictionary,
  inflateSync,
  inflateSyncPoint,
  inflateValidate,
} from './inflate-control.js';
export {
  inflate,
  inflateCopy,
  inflateEnd,
  inflateInit,
  inflateInit2,
  inflateReset,
  inflateReset2,
  inflateResetKeep,
} from './inflate.js';
export { compress, compress2, uncompress, uncompress2 } from './one-shot.js';
export { type Ref, ZStream } from './stream.js';
export {
  adler32,
  adler32_combine,
  adler32_z,
  crc32,
  crc32_combine,
  crc32_combine_gen,
  crc32_combine_op,
  crc32_z,
  zError,
  zlibVersion,
} from './utilities.js';

export { deflateInit2_, deflateInit_, inflateBackInit_, inflateInit2_, inflateInit_ } from './versioned.js';
