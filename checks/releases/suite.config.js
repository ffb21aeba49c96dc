// Runs a release's tests against the installed package. This folder is copied into the release's tree.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BROWSER_SOURCES, ENTRY_SOURCES } from './sources.js';

const TREE = join(import.meta.dirname, '..');
const INSTALLED = join(TREE, 'node_modules/flate2-ts');
const { exports } = JSON.parse(readFileSync(join(INSTALLED, 'package.json'), 'utf8'));

const STAND_INS = new Map([
  ...Object.entries(ENTRY_SOURCES).map(([entry, source]) => [
    source,
    join(INSTALLED, (({ node, ...rest }) => node ?? rest)(exports[entry.replace('flate2-ts', '.')]).import.default),
  ]),
  ...Object.entries(BROWSER_SOURCES).map(([entry, source]) => [
    source,
    join(INSTALLED, exports[entry].default.import.default),
  ]),
  ['cli/run', fileURLToPath(new URL('command.js', import.meta.url))],
]);

/** Any other module of `src` is internal and comes out empty, so that only the tests that use it fail. */
const EMPTY_MODULE = '\0empty';

const installedForSource = {
  name: 'installed-for-source',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return null;
    const [, source] = /^src\/(.*)\.js$/.exec(relative(TREE, resolve(dirname(importer), specifier))) ?? [];
    return source ? (STAND_INS.get(source) ?? EMPTY_MODULE) : null;
  },
  load: (id) => (id === EMPTY_MODULE ? 'export {};' : null),
};

export default defineConfig({
  root: TREE,
  plugins: [installedForSource],
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts', 'releases/skip-exempt.js'],
    provide: { exempt: JSON.parse(process.env.EXEMPT_TESTS) },
    maxWorkers: 2,
    testTimeout: 60_000,
  },
});
