import type { TransformOptions } from 'node:stream';
import { type FlushMode, flushNamed } from '../../mem/in-memory.js';
import { STRATEGIES, type Strategy } from '../../deflate/encode/levels.js';
import type { DeflateOptions } from '../../frame/options.js';
import { checkInteger, checkObject } from '../../io/arguments.js';
import { type Flush, ZLIB_FLUSHES } from '../../io/codec.js';

/** What a Node stream takes besides its codec's options. Flush modes are our names or node:zlib's numbers. */
export interface StreamOptions extends Pick<
  TransformOptions,
  | 'highWaterMark'
  | 'readableHighWaterMark'
  | 'writableHighWaterMark'
  | 'signal'
  | 'autoDestroy'
  | 'emitClose'
  | 'defaultEncoding'
> {
  /** The flush after each write. Default `'none'`. */
  flush?: FlushMode | number;
  /** The flush at the end. Default `'finish'`; with any other, a decoder accepts a stream that is cut short. */
  finishFlush?: FlushMode | number;
  /** The longest chunk of output. Default and most: 64 KiB. */
  chunkSize?: number;
}

/** A codec's options, in which a strategy may also be node:zlib's number for it. */
export type NodeOptions<Options> = Omit<Options, 'strategy'> & StreamOptions & { strategy?: Strategy | number };

export function flushOf(mode: FlushMode | number): Flush {
  return typeof mode === 'number'
    ? ZLIB_FLUSHES[checkInteger(mode, 'flush', 0, ZLIB_FLUSHES.length - 1)]
    : flushNamed(mode);
}

/** Translates node:zlib's ways to say "the default" and to name a strategy. */
export function codecOptionsOf<Options extends DeflateOptions>(options: NodeOptions<Options> | undefined): Options {
  const { level, strategy, windowBits } = checkObject(options ?? {}, 'options') as NodeOptions<DeflateOptions>;
  return {
    ...options,
    level: level === -1 ? undefined : level,
    strategy:
      typeof strategy === 'number'
        ? STRATEGIES[checkInteger(strategy, 'strategy', 0, STRATEGIES.length - 1)]
        : strategy,
    windowBits: windowBits === 0 ? undefined : windowBits,
  } as Options;
}
