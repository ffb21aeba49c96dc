import * as api from './api.js';
import * as values from './constants.js';

export * from './api.js';
export * from './constants.js';
export type { ZlibOptions } from './options.js';
export type { Zlib } from './stream.js';

/** All of the above, for `import zlib from 'zlib'`. */
const zlib: typeof api & typeof values = { ...api, ...values };
export default zlib;
