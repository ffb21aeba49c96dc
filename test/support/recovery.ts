import { recover } from '../../src/seek/index.js';
import { concat } from './data.js';

/** The pieces of `recover`, joined into one for each run. */
export async function runsOf(source, options) {
  const runs = new Map();
  for await (const piece of recover(source, options))
    runs.set(piece.offset, [...(runs.get(piece.offset) ?? []), piece]);
  const total = (pieces, field) => pieces.reduce((sum, piece) => sum + piece[field], 0);
  return [...runs.values()].map((pieces) => ({
    ...pieces[0],
    bytes: concat(...pieces.map(({ bytes }) => bytes)),
    skipped: total(pieces, 'skipped'),
    unknown: total(pieces, 'unknown'),
  }));
}
