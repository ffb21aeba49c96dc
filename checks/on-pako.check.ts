// Dependents of pako on the drop-ins, by each way that the manual gives. The control is the same work on pako itself.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { build as vite } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installFrom, ROOT, run, tarball, tarballIn } from './install.js';
import { webpack } from './tools.js';

const MODULES = join(ROOT, '.ci/on-pako/node_modules');
const ON_EITHER = ['pizzip', 'browserify-zlib', 'upng', 'utif', 'unicode-trie'];
const ALL = [...ON_EITHER, 'bgzf', 'tabix'];
/** A message that only pako's own engine holds. */
const PAKO_ITSELF = 'from Nodeca project';

let root;
/** The line that each job prints on pako itself. */
let control;
const sh = (script, folder = root) => run(folder, 'sh', '-ec', script);
const work = (program, jobs) => run(root, process.execPath, program, ...jobs);

beforeAll(() => {
  root = installFrom(tarball, ['on-pako']);
  cpSync(MODULES, join(root, 'node_modules'), { recursive: true });
  const row = (_, at) => `chr1\t${at * 10}\t${at * 10 + 25}\tfeature${(at * 7919) % 10007}\n`;
  writeFileSync(join(root, 'rows.bed'), Array.from({ length: 40_000 }, row).join(''));
  sh(`7z a -tzip theirs.zip rows.bed; bgzip -i -I rows.bed.gz.gzi -c rows.bed > rows.bed.gz; tabix -p bed rows.bed.gz
      tabix rows.bed.gz chr1:100001-300000 > region.bed`);
  control = work('work.cjs', ALL).trim().split('\n');
});
afterAll(() => rmSync(root, { recursive: true }));

function expectSameWork(program, jobs) {
  rmSync(join(root, 'ours.zip'), { force: true });
  expect(work(program, jobs).trim().split('\n')).toEqual(jobs.map((job) => control[ALL.indexOf(job)]));
  sh('unzip -p ours.zip rows.bed | cmp - rows.bed');
}

function expectSameWorkWithoutPako(bundle, jobs) {
  expect(readFileSync(join(root, bundle), 'utf8').includes(PAKO_ITSELF)).toBe(false);
  expectSameWork(bundle, jobs);
}

function esbuild(outfile, alias) {
  buildSync({
    absWorkingDir: root,
    entryPoints: ['work.cjs'],
    outfile,
    bundle: true,
    platform: 'node',
    alias,
    logLevel: 'error',
  });
  return outfile;
}

test('without an alias, a bundle holds pako', () => {
  expect(readFileSync(join(root, esbuild('plain.cjs')), 'utf8').includes(PAKO_ITSELF)).toBe(true);
});

test.for([
  ['pako', ON_EITHER],
  ['pako1', ALL],
])("esbuild's alias to /compat/%s", ([name, jobs]) => {
  expectSameWorkWithoutPako(esbuild(`${name}.cjs`, { pako: `flate2-ts/compat/${name}` }), jobs);
});

test("Vite's alias answers deep imports", async () => {
  await vite({
    root,
    logLevel: 'error',
    resolve: { alias: { pako: 'flate2-ts/compat/pako1' } },
    ssr: { noExternal: true },
    build: {
      ssr: 'work.cjs',
      outDir: 'vite',
      rollupOptions: { output: { format: 'cjs', entryFileNames: 'main.cjs' } },
    },
  });
  expectSameWorkWithoutPako('vite/main.cjs', ALL);
});

test("webpack's alias by dependent", async () => {
  await webpack({
    context: root,
    entry: './work.cjs',
    target: 'node',
    optimization: { minimize: false },
    output: { path: root, filename: 'webpack.cjs' },
    resolve: { alias: { pako: 'flate2-ts/compat/pako' } },
    module: { rules: [{ test: /node_modules[/\\]@gmod/, resolve: { alias: { pako: 'flate2-ts/compat/pako1' } } }] },
  });
  expectSameWorkWithoutPako('webpack.cjs', ALL);
});

test("the manual's recipe for a program with no bundler", () => {
  const [, recipe] = /^### With no bundler\n.*?^```sh\n(.*?)^```/ms.exec(
    readFileSync(join(ROOT, 'docs/migration.md'), 'utf8'),
  );
  const app = join(root, 'app');
  mkdirSync(app);
  // The dependents come as tarballs, so that npm needs no registry. These want pako 2, pako 1, and files of its lib.
  const dependencies = { 'flate2-ts': `file:${tarballIn(root)}` };
  for (const name of ['pizzip', 'upng-js', 'browserify-zlib']) {
    run(app, 'tar', '-czf', `${name}.tgz`, '--exclude=node_modules', '-C', MODULES, name);
    dependencies[name] = `file:${name}.tgz`;
  }
  writeFileSync(join(app, 'package.json'), JSON.stringify({ dependencies }));
  cpSync(join(root, 'work.cjs'), join(app, 'work.cjs'));
  sh(`export npm_config_offline=true npm_config_audit=false\n${recipe}`, app);

  expect(sh('find node_modules -path "*node_modules/pako"', app)).toBe('node_modules/pako\n');
  expectSameWork('app/work.cjs', ['pizzip', 'browserify-zlib', 'upng']);
  const imports = `import { Inflate } from 'pako'; import ours from 'flate2-ts/compat/pako1'; console.log(Inflate.name === ours.Inflate.name)`;
  expect(run(app, process.execPath, '--input-type=module', '-e', imports)).toBe('true\n');
});
