import { addPoint, badIndex, FieldReader, FieldWriter, type Points } from './fields.js';

// bgzip's index: a count, then the compressed and decoded offset of every block but the first.

const PAIR_LENGTH: number = 16;

export function readGzi(bytes: Uint8Array): Points {
  const fields = new FieldReader(bytes, true);
  if (fields.uint64() * PAIR_LENGTH !== fields.left) throw badIndex("this is neither bgzip's index nor gztool's");
  const points: Points = { decoded: [0], compressed: [0] };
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
