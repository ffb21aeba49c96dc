export * from '../constants.js';
export { Z_BINARY, Z_DEFLATED, Z_TEXT, Z_TREES, Z_UNKNOWN } from '../zstream/constants.js';
