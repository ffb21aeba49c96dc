import { recover } from 'flate2-ts/seek';
import { byId, element } from './dom.js';
import { sizeText } from './words.js';

/** The same limit that decompression has by default. */
const MAX_OUTPUT = 2 ** 30;
/** A file can have millions of parts, so the picture is drawn in this many columns at most. */
const COLUMNS = 200;
/** From best to worst. */
const KINDS = ['verified', 'unverified', 'lost'];

/**
 * Returns the saved `data`, the `totals` in bytes, and the kind of each of the picture's `columns`. A column takes the
 * worst kind that it holds, so that even one lost byte can be seen.
 */
export async function recoverFile(file, options) {
  const chunks = [];
  const totals = { verified: 0, unverified: 0, unknown: 0, lost: 0 };
  const columns = new Uint8Array(COLUMNS);
  const mark = (kind, start, end) => {
    if (start >= end) return;
    for (let at = Math.floor((start * COLUMNS) / file.size); at < (end * COLUMNS) / file.size; at++) {
      columns[at] = Math.max(columns[at], KINDS.indexOf(kind));
    }
  };

  // A piece says where its run begins. Where the run ends shows only with the next one.
  let run = { kind: 'verified', offset: 0 };
  for await (const piece of recover(file, { ...options, maxOutput: MAX_OUTPUT })) {
    const { bytes, verified, offset, skipped, unknown } = piece;
    const kind = verified ? 'verified' : 'unverified';
    mark(run.kind, run.offset, offset - skipped);
    mark('lost', offset - skipped, offset);
    run = { kind, offset };
    chunks.push(bytes);
    totals[kind] += bytes.length;
    totals.unknown += unknown;
    totals.lost += skipped;
  }
  mark(run.kind, run.offset, file.size);
  return { data: new Blob(chunks), totals, columns: Array.from(columns, (rank) => KINDS[rank]) };
}

export function drawParts({ totals: { verified, unverified, unknown, lost }, columns }) {
  const bands = [];
  for (const kind of columns) {
    if (bands.at(-1)?.kind === kind) bands.at(-1).width++;
    else bands.push({ kind, width: 1 });
  }
  byId('map').replaceChildren(
    ...bands.map(({ kind, width }) => element('span', { className: kind, style: `flex: ${width}` })),
  );

  const holes = unknown ? ` Of that, ${sizeText(unknown)} depended on a lost part and is filled with zeros.` : '';
  const rows = [
    ['verified', verified, 'Saved, verified', 'of data is exactly as it was.'],
    ['unverified', unverified, 'Saved, unverified', `of data could not be checked, and may be wrong.${holes}`],
    ['lost', lost, 'Lost', 'of the damaged file could not be read.'],
  ];
  byId('legend').replaceChildren(
    ...rows
      .filter(([, size]) => size)
      .map(([className, size, title, meaning]) => {
        const text = element('span', {}, element('b', {}, `${title}: `), `${sizeText(size)} ${meaning}`);
        return element('li', {}, element('span', { className }), text);
      }),
  );
}
