import { crc32 } from '../../checksum/sums.js';
import { decodeLatin1 } from '../../frame/text.js';
import { GzipLimit } from '../../gz/header.js';
import { wordView } from '../../io/memory.js';
import { encodeUtf8 } from '../../io/utf8.js';
import { addPoint, badIndex, FieldReader, FieldWriter, type Points } from './fields.js';

// gztool's index, and the section of checksums that we add to it. docs/seek.md has both layouts.

const MAGIC: string = '\0\0\0\0\0\0\0\0gzipindx';
const MAGIC_WITH_LINES: string = '\0\0\0\0\0\0\0\0gzipindX';
const CHECKS_MAGIC: string = 'flate2ck';
const CHECKS_VERSION: number = 1;
const CRC_LENGTH: number = 4;
/** A point has two offsets and its bits before the length of its window. */
const WINDOW_LENGTH_AT: number = 8 + 8 + 4;

/** What it takes to start decoding in the middle of a member. */
export interface Resumption {
  /** How many bits of the byte before the point belong to its block. */
  bits: number;
  /** The data before the point, as a zlib stream. It may be empty. */
  window: Uint8Array;
}

/** What ties an index to its file. */
export interface Checks {
  fileSize: number;
  /** Where the gzip data ends, with any padding, and its last eight bytes: as a rule, the last member's trailer. */
  dataEnd: number;
  tail: Uint8Array;
  /** The CRC-32 of the data from each point to the next. */
  sums: number[];
}

export interface GztoolIndex extends Points {
  resumptions: Resumption[];
  size: number;
  checks: Checks | undefined;
  /** Whether gztool stopped before the end of the file. Then `size` reaches only to the last point. */
  isUnfinished?: boolean;
}

export function hasWindows(points: Points): points is GztoolIndex {
  return 'resumptions' in points;
}

export function isGztoolIndex(bytes: Uint8Array): boolean {
  return [MAGIC, MAGIC_WITH_LINES].includes(decodeLatin1(bytes.subarray(0, MAGIC.length)));
}

export function readGztool(bytes: Uint8Array): GztoolIndex {
  const fields = new FieldReader(bytes, false);
  const lineCountLength = decodeLatin1(fields.bytes(MAGIC.length)) === MAGIC ? 0 : 8;
  if (lineCountLength) fields.uint32();
  const count = fields.uint64();
  // gztool writes the first count last. Until then the second is provisional, and the last point may be half written.
  const isUnfinished = !count;
  if (isUnfinished) fields.bytes(8);
  else if (fields.uint64() !== count) throw badIndex("the index's two counts differ");
  const hasWholePoint = (): boolean => {
    const fixedLength = WINDOW_LENGTH_AT + 4 + lineCountLength;
    return (
      fields.left >= fixedLength &&
      fields.left >= fixedLength + wordView(bytes).getUint32(fields.position + WINDOW_LENGTH_AT)
    );
  };

  const index: GztoolIndex = { decoded: [], compressed: [], resumptions: [], size: 0, checks: undefined };
  while (isUnfinished ? hasWholePoint() : index.decoded.length < count) {
    addPoint(index, fields.uint64(), fields.uint64());
    const bits = fields.uint32();
    if (bits > 7 || !index.compressed[0]) throw badIndex('the index has an impossible point', fields.position);
    index.resumptions.push({ bits, window: fields.bytes(fields.uint32()) });
    fields.bytes(lineCountLength);
  }
  if (!index.decoded.length) throw badIndex('the index is unfinished, and has no point yet');
  if (isUnfinished) return { ...index, size: index.decoded[index.decoded.length - 1], isUnfinished };
  index.size = fields.uint64();
  if (index.size < index.decoded[count - 1]) throw badIndex("the index's size is before its last point");
  fields.bytes(lineCountLength);
  if (fields.left) index.checks = readChecks(fields, count, bytes);
  return index;
}

function readChecks(fields: FieldReader, count: number, whole: Uint8Array): Checks {
  if (decodeLatin1(fields.bytes(CHECKS_MAGIC.length)) !== CHECKS_MAGIC)
    throw badIndex('the index has unknown bytes at its end');
  const version = fields.uint32();
  if (version !== CHECKS_VERSION)
    throw badIndex(`the index's checksums are of version ${version}, which this release does not know`);
  const checks = {
    fileSize: fields.uint64(),
    dataEnd: fields.uint64(),
    tail: fields.bytes(GzipLimit.TrailerLength),
    sums: Array.from({ length: count }, () => fields.uint32()),
  };
  if (fields.uint32() !== crc32(whole.subarray(0, -CRC_LENGTH)) || fields.left) throw badIndex('the index is damaged');
  return checks;
}

export function writeGztool(
  { decoded, compressed, resumptions, size }: Omit<GztoolIndex, 'checks'>,
  checks: Checks,
): Uint8Array {
  const fields = new FieldWriter(false);
  fields.write(encodeUtf8(MAGIC));
  fields.uint64(decoded.length);
  fields.uint64(decoded.length);
  resumptions.forEach(({ bits, window }, at) => {
    fields.uint64(decoded[at]);
    fields.uint64(compressed[at]);
    fields.uint32(bits);
    fields.uint32(window.length);
    fields.write(window);
  });
  fields.uint64(size);

  fields.write(encodeUtf8(CHECKS_MAGIC));
  fields.uint32(CHECKS_VERSION);
  fields.uint64(checks.fileSize);
  fields.uint64(checks.dataEnd);
  fields.write(checks.tail);
  for (const sum of checks.sums) fields.uint32(sum);
  fields.uint32(0);
  const bytes = fields.bytes();
  wordView(bytes).setUint32(bytes.length - CRC_LENGTH, crc32(bytes.subarray(0, -CRC_LENGTH)));
  return bytes;
}
