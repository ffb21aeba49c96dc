import { FlateError } from '../../io/error.js';
import { isTurnOver, nextTurn } from '../../stream/event-loop.js';
import { type CheckedSource, READ_LENGTH, ReadAhead } from '../source.js';
import { Bgzf, blockLengthOf, claimedSize, END_MARKER } from './format.js';

interface Block {
  length: number;
  size: number;
}

/** Enough for one block's size and the next block's header, in a single request. */
const SEAM_LENGTH: number = Bgzf.SizeLength + Bgzf.HeaderLength;

/** The length of the block at `position`, or 0 if there is none. */
export async function blockLengthAt(reader: Pick<ReadAhead, 'read'>, position: number): Promise<number> {
  return (
    blockLengthOf(await reader.read(position, Bgzf.HeaderLength)) ??
    blockLengthOf(await reader.read(position, Bgzf.MaxBlockLength)) ??
    0
  );
}

/** The blocks that begin from `start` up to `end`, as far as they are whole BGZF. It decodes none. */
export async function* walkBlocks(
  source: CheckedSource,
  start: number,
  end: number = source.size,
): AsyncGenerator<Block, void, undefined> {
  const reader = new ReadAhead(source, source.isLocal ? READ_LENGTH : SEAM_LENGTH, end);
  for (
    let position = start, length;
    position < end && (length = await blockLengthAt(reader, position)) && position + length <= source.size;
    position += length
  ) {
    const size = claimedSize(await reader.read(position + length - Bgzf.SizeLength, Bgzf.SizeLength));
    if (size > Bgzf.MaxBlockLength) return;
    yield { length, size };
    if (isTurnOver()) await nextTurn();
  }
}

/** `end` is where the file's blocks end. */
export async function checkEndMarker(source: CheckedSource, end: number): Promise<void> {
  const last = await source.read(Math.max(end - END_MARKER.length, 0), END_MARKER.length);
  if (END_MARKER.some((byte, at) => last[at] !== byte)) throw missingEndMarker(end);
}

export function missingEndMarker(end: number): FlateError {
  const message = 'unexpected end of input: the BGZF end marker is missing; requireEnd: false reads what is there';
  return new FlateError('TRUNCATED', message, end);
}
