import { appendFileSync, readFileSync } from 'node:fs';

// TEMPORARY. known-faults.txt lists the cells that are wrong because of a fault in src, each of which must still fail.
// When it is empty, delete it, this file, and the call in matrix.test.ts. To list the cells that fail now:
//
//   FAULTS_TO=faults.txt npx vitest run test/conformance

const LISTED = readFileSync(new URL('known-faults.txt', import.meta.url), 'utf8').split('\n');

export function unlessKnown(row, cell, complaint) {
  const key = `${row.name} | ${cell} | `;
  if (complaint && process.env.FAULTS_TO)
    appendFileSync(process.env.FAULTS_TO, `${key}${complaint.replace(/ \(.*\)/s, '')}\n`);
  if (!LISTED.some((line) => line.startsWith(key))) return complaint;
  return complaint ? undefined : 'is mended, so take it out of known-faults.txt';
}
