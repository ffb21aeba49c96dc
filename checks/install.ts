import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
export const tool = (name) => join(ROOT, 'node_modules/.bin', name);

export function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 120_000 });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** The file in which `installFrom` leaves all that npm printed. */
export const INSTALL_LOG = 'install.log';

/** A project outside the checkout that has installed the package from `source`, and holds the files of `fixtures`. */
export function installFrom(source, fixtures = ['consumer']) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-consumer-'));
  for (const name of fixtures) cpSync(join(import.meta.dirname, name), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  // The level is given because `npm run --silent` would pass its own on, and hide the warnings.
  const log = run(folder, 'sh', '-c', 'npm install --loglevel=warn "$0" 2>&1', source(folder));
  writeFileSync(join(folder, INSTALL_LOG), log);
  return folder;
}

export const tarballIn = (folder) => join(folder, run(folder, 'sh', '-c', 'ls *.tgz').trim());

/** Copies the tarball that pack.js has made into `folder`. */
export function tarball(folder) {
  cpSync(process.env.FLATE2_TARBALL, join(folder, basename(process.env.FLATE2_TARBALL)));
  return tarballIn(folder);
}

/** Returns what `tsc` has to say about `files`. */
export function checkTypes(folder, tsc, ...files) {
  const options = ['--noEmit', '--strict', '--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  return run(folder, tsc, ...options, '--module', 'node16', ...files);
}
