import type { Deflater } from './deflater.js';

/**
 * The loops find their arrays through the deflater that is running, not in arguments. While the field has only ever had
 * one value, V8 compiles the arrays into the loops as constants, and encoding is a quarter faster. An object literal
 * would not do.
 */
export const active: { deflater: Deflater } = /* @__PURE__ */ new (class {
  declare deflater: Deflater;
})();

/**
 * V8 records types only after a function has run for a while. If its loop grows hot within the first call, the lines
 * ahead of the loop have no record, and the function can be left for good in code that lacks the constants. So calls
 * are short.
 */
export const ROUNDS_PER_CALL: number = 1024;
