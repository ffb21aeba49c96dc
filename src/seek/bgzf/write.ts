import { createEncoder } from '../../mem/encoders.js';
import type { GzipOptions } from '../../gz/framer.js';
import { Offset } from '../../gz/header.js';
import { type Bytes, checkObject, type OwnedBytes, textToBytes } from '../../io/arguments.js';
import { concatenate, wordView } from '../../io/memory.js';
import { gzip } from '../../mem/one-shot/encode.js';
import { copyInto, type Encode, outputOf, type OutputOption } from '../../mem/one-shot/result.js';
import { Bgzf, END_MARKER, SUBFIELD } from './format.js';

/** BGZF has a header of its own, and no dictionary. */
export type BgzipOptions = Omit<GzipOptions, 'header' | 'rsyncable'>;

/** Checks the options, and returns just those that a block needs. */
export function blockOptionsOf(options: BgzipOptions): BgzipOptions {
  createEncoder('gzip', { ...checkObject(options, 'options'), allocator: undefined });
  if ((options as GzipOptions).header !== undefined) throw new TypeError('BGZF has no header of your choosing');
  if ((options as GzipOptions).rsyncable) throw new TypeError('BGZF cannot be rsyncable: its blocks have a fixed size');
  const { level, strategy, windowBits, memLevel } = options;
  return { level, strategy, windowBits, memLevel };
}

/** `data` is at most `Bgzf.DataLength` long. */
export function encodeBlock(data: Uint8Array, options: BgzipOptions): OwnedBytes {
  const block = gzip(data, { ...options, header: { extra: Uint8Array.of(...SUBFIELD, 0, 0) } });
  // Only the many short DEFLATE blocks of a low memLevel can expand data this much.
  if (block.length > Bgzf.MaxBlockLength) return encodeBlock(data, { level: 0 });
  block[Offset.ExtraFlags] = 0;
  wordView(block).setUint16(Bgzf.LengthOffset, block.length - 1, true);
  return block;
}

export function* encodeBlocks(data: Uint8Array, options: BgzipOptions): Generator<OwnedBytes, void, undefined> {
  for (let at = 0; at < data.length; at += Bgzf.DataLength)
    yield encodeBlock(data.subarray(at, at + Bgzf.DataLength), options);
}

/**
 * Compresses to BGZF: gzip that any gunzip reads, and that can be entered at each block of 64 KB.
 *
 * @example
 * const file = await openGzip(bgzip(bytes));
 */
export const bgzip = ((data: Bytes | string, options: BgzipOptions & OutputOption = {}): Uint8Array => {
  const input = textToBytes(data, 'input');
  const blockOptions = blockOptionsOf(options);
  const output = outputOf(options, input);
  return copyInto(output, concatenate([...encodeBlocks(input, blockOptions), Uint8Array.from(END_MARKER)]));
}) as Encode<BgzipOptions>;
