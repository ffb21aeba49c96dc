import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

/** Real files of several kinds that the development dependencies bring. */
const FALLBACK_FILES = [
  'typescript/lib/lib.dom.d.ts',
  'typescript/lib/ja/diagnosticMessages.generated.json',
  'typescript/ThirdPartyNoticeText.txt',
  'rollup/dist/shared/rollup.js',
  'prettier/plugins/typescript.js',
  'globals/globals.json',
  'playwright-core/lib/server/chromium/appIcon.png',
];

/** The files of `folder` but for its notes, or else the fallback files. */
export function loadCorpus(folder) {
  const paths = folder
    ? readdirSync(folder).map((name) => join(folder, name))
    : FALLBACK_FILES.map((name) => join(import.meta.dirname, '../node_modules', name));
  const files = paths
    .filter((path) => statSync(path).isFile() && statSync(path).size > 0 && basename(path) !== 'SOURCES.md')
    .map((path) => ({ name: basename(path), data: new Uint8Array(readFileSync(path)) }));
  if (!files.length) throw new Error(`${folder} holds no files`);
  return files;
}

/** The corpus end to end, repeated or cut to `length`. */
export const joined = (files, length) => Buffer.alloc(length, Buffer.concat(files.map(({ data }) => data)));
