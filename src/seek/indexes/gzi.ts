import { wordView } from '../../io/memory.js';
import { addPoint, badIndex, FieldReader, FieldWriter, type Points } from './fields.js';

// bgzip's index: a count, then the compressed and decoded offset of every block but the first.

const COUNT_LENGTH: number = 8;
const PAIR_LENGTH: number = 16;

/** For a file with no data, bgzip's count of the blocks "but the first" falls below zero: to -1, or with threads to -2. */
function isOfEmptyFile(bytes: Uint8Array): boolean {
  return bytes.length === COUNT_LENGTH && [-1, -2].includes(Number(wordView(bytes).getBigInt64(0, true)));
}

export function readGzi(bytes: Uint8Array): Points {
  const points: Points = { decoded: [0], compressed: [0] };
  if (isOfEmptyFile(bytes)) return points;
  const fields = new FieldReader(bytes, true);
  if (fields.uint64() * PAIR_LENGTH !== fields.left) throw badIndex("this is neither bgzip's index nor gztool's");
  while (fields.left) {
    const compressed = fields.uint64();
    addPoint(points, fields.uint64(), compressed);
  }
  return points;
}

export function writeGzi({ decoded, compressed }: Points): Uint8Array {
  const fields = new FieldWriter(true);
  fields.uint64(Math.max(decoded.length - 1, 0));
  for (let at = 1; at < decoded.length; at++) {
    fields.uint64(compressed[at]);
    fields.uint64(decoded[at]);
  }
  return fields.bytes();
}
