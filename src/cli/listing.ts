import type { Command } from './arguments.js';
import { printable } from './names.js';
import { savedPercent } from './reporter.js';

export interface ListedFile {
  name: string;
  compressed: number;
  plain: number;
  frameLength: number;
  crc: number;
  mtime: Date;
}

const MONTHS: string = 'JanFebMarAprMayJunJulAugSepOctNovDec';

function details({ crc, mtime }: ListedFile): string {
  const month = MONTHS.slice(3 * mtime.getMonth()).slice(0, 3);
  const date = `${month} ${String(mtime.getDate()).padStart(2)} ${mtime.toTimeString().slice(0, 5)}`;
  return `defla ${crc.toString(16).padStart(8, '0')} ${date} `;
}

function columns(compressed: number | string, plain: number | string, ratio: string, name: string): string {
  return `${String(compressed).padStart(19)} ${String(plain).padStart(19)} ${ratio.padStart(6)} ${printable(name)}\n`;
}

/** The table of `-l`, in gzip's layout. The sizes come from decoding, so they hold past 4 GiB and across members. */
export function formatListing(files: readonly ListedFile[], verbosity: Command['verbosity']): string {
  const prefix = (text: string): string => (verbosity === 'verbose' ? text.padEnd(28) : '');
  const row = (compressed: number, plain: number, name: string, frameLength: number): string =>
    columns(compressed, plain, savedPercent(plain, compressed - frameLength), name);
  const total = (field: 'compressed' | 'plain'): number => files.reduce((sum, file) => sum + file[field], 0);

  const rows = files.map(
    (file) => prefix(details(file)) + row(file.compressed, file.plain, file.name, file.frameLength),
  );
  if (verbosity === 'quiet' || !files.length) return rows.join('');
  rows.unshift(
    prefix('method  crc     date  time') + columns('compressed', 'uncompressed', 'ratio', 'uncompressed_name'),
  );
  // gzip takes only the last file's frame off the total.
  if (files.length > 1)
    rows.push(prefix('') + row(total('compressed'), total('plain'), '(totals)', files[files.length - 1].frameLength));
  return rows.join('');
}
