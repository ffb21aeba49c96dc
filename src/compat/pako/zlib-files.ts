// Each export is what the file of its name in pako/lib/zlib exports. The build writes those files.
import { Z_VERSION_ERROR } from '../zstream/constants.js';
import { deflateSetDictionary } from '../zstream/deflate-control.js';
import * as deflating from '../zstream/deflate.js';
import { inflateSetDictionary } from '../zstream/inflate-control.js';
import * as inflating from '../zstream/inflate.js';
import { ZStream } from '../zstream/stream.js';
import * as utilities from '../zstream/utilities.js';
import * as Z from './constants.js';
import { plainBytes } from './data.js';
import { GZheader, zlibDeflateSetHeader, zlibInflate, zlibInflateGetHeader } from './header.js';

export const constants: object = { ...Z };
export const gzheader: typeof GZheader = GZheader;
export const zstream: typeof ZStream = ZStream;

export const deflate: object = {
  deflate: deflating.deflate,
  deflateEnd: deflating.deflateEnd,
  deflateInfo: 'pako deflate (from flate2-ts)',
  deflateInit: deflating.deflateInit,
  deflateInit2: deflating.deflateInit2,
  deflateReset: deflating.deflateReset,
  deflateResetKeep: deflating.deflateResetKeep,
  deflateSetDictionary,
  deflateSetHeader: zlibDeflateSetHeader,
};

export const inflate: object = {
  inflate: zlibInflate,
  inflateEnd: inflating.inflateEnd,
  inflateGetHeader: zlibInflateGetHeader,
  inflateInfo: 'pako inflate (from flate2-ts)',
  inflateInit: inflating.inflateInit,
  inflateInit2: inflating.inflateInit2,
  inflateReset: inflating.inflateReset,
  inflateReset2: inflating.inflateReset2,
  inflateResetKeep: inflating.inflateResetKeep,
  inflateSetDictionary,
};

/** The text of each status. */
export const messages: Record<number, string> = {};
for (let status = Z.Z_NEED_DICT; status >= Z_VERSION_ERROR; status--) messages[status] = utilities.zError(status);

/** pako's checksums take the length before the start, and are signed. */
type Checksum = (sum: number, data: ArrayLike<number>, length: number, start: number) => number;

function inPakoStyle(update: (sum: number, bytes: Uint8Array) => number): Checksum {
  return (sum, data, length, start) => update(sum >>> 0, plainBytes(data).subarray(start, start + length)) | 0;
}

export const adler32: Checksum = inPakoStyle(utilities.adler32);
export const crc32: Checksum = inPakoStyle(utilities.crc32);
