import * as api from './api.js';

export * from './api.js';
export type { DeflateOptions } from '../pako/deflate.js';
export type { InflateOptions } from './inflate.js';

/** All of the above, for `import pako from 'pako'`. */
const pako: typeof api = /* @__PURE__ */ Object.assign({}, api);
export default pako;
