import { wrongType } from './arguments.js';
import type { Codec } from './codec.js';

/** The type of a `Compress` or a `Decompress`, as far as the `read`, `bufread` and `write` types need to know it. */
export type CodecOwner<Method extends 'compress' | 'decompress'> = Record<
  Method,
  (input: Uint8Array, output: Uint8Array) => unknown
>;

/** The codec inside a `Compress` or `Decompress`, also one from another copy of this library. */
export function ownedCodecOf<Owned extends Codec>(owner: object): Owned | undefined {
  return (owner as { ownedCodec?: Owned } | null)?.ownedCodec;
}

export function checkOwner<Method extends 'compress' | 'decompress'>(
  owner: CodecOwner<Method>,
  method: Method,
): object {
  if (ownedCodecOf(owner) && method in owner) return owner;
  throw wrongType(method, method === 'compress' ? 'a Compress' : 'a Decompress', owner);
}
