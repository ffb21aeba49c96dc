import type { Deflater } from './deflater.js';

/**
 * The loops find their arrays through the deflater that is running, not in arguments. While the field has only ever had one
 * value, V8 compiles the arrays into the loops as constants, and encoding is a quarter faster. An object literal would not do.
 */
export const active: { deflater: Deflater } = /* @__PURE__ */ new (class {
  declare deflater: Deflater;
})();
