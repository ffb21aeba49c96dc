import { isTurnOver, nextTurn } from '../../stream/event-loop.js';
import { checkBoolean } from '../../io/arguments.js';
import { FlateError } from '../../io/error.js';
import { type CheckedSource, READ_LENGTH, ReadAhead } from '../source.js';
import { Bgzf, blockLengthOf, claimedSize, END_MARKER } from './format.js';

/** For the calls that read BGZF. */
export interface BgzfReadOptions {
  /** `false` accepts BGZF without its end marker, which has probably been cut between two blocks. */
  requireEnd?: boolean;
}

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

export async function checkEndMarker(source: CheckedSource, { requireEnd = true }: BgzfReadOptions): Promise<void> {
  if (!checkBoolean(requireEnd, 'requireEnd')) return;
  const end = await source.read(Math.max(source.size - END_MARKER.length, 0), END_MARKER.length);
  if (END_MARKER.every((byte, at) => end[at] === byte)) return;
  throw new FlateError(
    'TRUNCATED',
    'unexpected end of input: the BGZF end marker is missing; requireEnd: false reads what is there',
    source.size,
  );
}
