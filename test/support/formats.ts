import nodeZlib from 'node:zlib';
import { deflateRaw, gunzip, gzip, inflateRaw, unzlib, zlib } from '../../src/index.js';

/** For each format: our one-shots, our type names, and node:zlib's functions as the oracle. */
export const FORMATS = {
  raw: {
    encode: deflateRaw,
    decode: inflateRaw,
    encoder: 'DeflateEncoder',
    decoder: 'DeflateDecoder',
    nodeEncode: nodeZlib.deflateRawSync,
    nodeDecode: nodeZlib.inflateRawSync,
  },
  zlib: {
    encode: zlib,
    decode: unzlib,
    encoder: 'ZlibEncoder',
    decoder: 'ZlibDecoder',
    nodeEncode: nodeZlib.deflateSync,
    nodeDecode: nodeZlib.inflateSync,
  },
  gzip: {
    encode: gzip,
    decode: gunzip,
    encoder: 'GzEncoder',
    decoder: 'GzDecoder',
    nodeEncode: nodeZlib.gzipSync,
    nodeDecode: nodeZlib.gunzipSync,
  },
};

export const FORMAT_NAMES = Object.keys(FORMATS);
export const STRATEGIES = ['default', 'filtered', 'huffman-only', 'rle', 'fixed'];
export const LEVELS = Array.from({ length: 13 }, (_, level) => level);

/** Lets node:zlib return what it can decode of a stream that has not ended. */
export const UNFINISHED = { finishFlush: nodeZlib.constants.Z_SYNC_FLUSH };
