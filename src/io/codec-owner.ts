import { wrongType } from './arguments.js';
import type { Codec } from './codec.js';

/** A `Compress` or a `Decompress`, as the shapes, which sit below them, know it. */
export type CodecOwner<Method extends 'compress' | 'decompress'> = Record<
  Method,
  (input: Uint8Array, output: Uint8Array) => unknown
>;

/** The codec inside each `Compress` and `Decompress`. Kept apart so that it is no part of their public face. */
export const ownedCodecs: WeakMap<object, Codec> = /* @__PURE__ */ new WeakMap();

export function checkOwner<Method extends 'compress' | 'decompress'>(
  owner: CodecOwner<Method>,
  method: Method,
): object {
  if (ownedCodecs.has(owner) && method in owner) return owner;
  throw wrongType(method, method === 'compress' ? 'a Compress' : 'a Decompress', owner);
}
