import { gzip } from 'flate2-ts';

const DAYS = 5;
const LINES_PER_DAY = 8000;
const SECTOR_LENGTH = 512;
const PATHS = ['/', '/about', '/cart', '/search?q=tea', '/search?q=teapot', '/images/logo.png', '/api/orders'];

/** A day in the log of an imaginary web server, which is the same each time. */
function logOf(day) {
  let seed = day + 1;
  const below = (limit) => (seed = (seed * 48271) % 0x7fffffff) % limit;
  const lines = Array.from({ length: LINES_PER_DAY }, (_, line) => {
    const time = new Date(Date.UTC(2025, 0, day + 1, 0, 0, 10 * line + below(10))).toISOString();
    return `${time} 192.0.2.${below(40)} GET ${PATHS[below(PATHS.length)]} ${below(20) ? 200 : 404} ${below(900)}ms\n`;
  });
  return lines.join('');
}

const logs = () => Array.from({ length: DAYS }, (_, day) => logOf(day));

export const sample = () => new File(logs(), 'sample.log');

/** The log was compressed a day at a time. Then a disk zeroed part of the third day, and a crash cut the last short. */
export function damagedSample() {
  const days = logs().map((log) => gzip(log));
  const holeStart = SECTOR_LENGTH * Math.round((days[0].length + days[1].length + days[2].length / 2) / SECTOR_LENGTH);
  const hole = new Uint8Array(16 * SECTOR_LENGTH);
  const whole = new Blob(days);
  const end = whole.size - Math.floor(days.at(-1).length / 2);
  return new File([whole.slice(0, holeStart), hole, whole.slice(holeStart + hole.length, end)], 'damaged.log.gz');
}
