export * from '../pako/constants.js';
export { Deflate, deflate, deflateRaw, gzip } from './deflate.js';
export { Inflate, inflate, inflateRaw, ungzip } from './inflate.js';
