// The library's messages are written for programmers. These are for someone who has dropped a file.

const DAMAGED = 'This file is damaged';

/** What is wrong with a file that recovery may help, by the error's code. */
const DAMAGE = {
  TRUNCATED: ['This file is incomplete', 'It ends too early, as after an interrupted download or a crash.'],
  BAD_HEADER: ['This file is damaged, or is not gzip', 'The bytes that should introduce its data are wrong.'],
  BAD_DATA: [DAMAGED, 'Some of its compressed data cannot be read.'],
  BAD_CHECKSUM: [DAMAGED, 'Its data does not match the checksum that was stored with it.'],
  TRAILING_DATA: [DAMAGED, 'Its compressed data is followed by something that does not belong there.'],
};

const OTHER_FAILURES = {
  OUTPUT_LIMIT: ['This file is too large for this page', 'It holds more than a gigabyte of data.'],
  RangeError: ['This file is too large for this page', 'Your browser ran out of memory for it.'],
  NotFoundError: ['This could not be read', 'It may be a folder, or a file that has been moved.'],
  NotReadableError: ['This could not be read', 'It may be too large, locked by another program, or a folder.'],
};

const UNEXPECTED = ['Something went wrong', 'Your file is unchanged. Reload the page and try again.'];

export function explain({ code, name }) {
  const [verdict, detail] = DAMAGE[code] ?? OTHER_FAILURES[code] ?? OTHER_FAILURES[name] ?? UNEXPECTED;
  return { verdict, detail, isDamage: code in DAMAGE };
}

export function sizeText(bytes) {
  if (bytes < 1000) return bytes === 1 ? '1 byte' : `${bytes} bytes`;
  const rounded = Number(bytes.toPrecision(3));
  const thousands = Math.floor(Math.log10(rounded) / 3);
  return `${rounded / 1000 ** thousands} ${['kB', 'MB', 'GB', 'TB'][thousands - 1]}`;
}
