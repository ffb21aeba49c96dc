// Packages that depend on pako or zlib, with nothing changed but an alias.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { build as vite } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { installFrom, ROOT, run, tarball } from './install.js';
import { RUNTIMES } from './runtimes.js';
import { serveFolder, titleOf } from './serve.js';
import { TOOLS, webpack } from './tools.js';

const ALIAS = { pako: 'flate2-ts/compat/pako', zlib: 'flate2-ts/compat/zlib', 'node:zlib': 'flate2-ts/compat/zlib' };
const MODULES = join(TOOLS, 'node_modules');

let root;
beforeAll(() => {
  root = installFrom(tarball, ['dependents']);
  cpSync(join(ROOT, 'node_modules/typescript/lib/lib.es5.d.ts'), join(root, 'text'));
});
afterAll(() => rmSync(root, { recursive: true }));

const sh = (script) => run(root, 'sh', '-ec', script);

/** Returns the names of all that went into the bundle, and of all that it still imports. */
function bundle(entry, outfile, options) {
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    nodePaths: [MODULES],
    metafile: true,
    ...options,
  });
  return [...Object.keys(metafile.inputs), ...metafile.outputs[outfile].imports.map(({ path }) => path)].join('\n');
}

test('jszip, pdf-lib and isomorphic-git work on /compat/pako', () => {
  expect(bundle('on-pako.js', 'on-pako.cjs', { alias: ALIAS })).not.toMatch(/node_modules\/pako\//);
  sh(`7z a -tzip theirs.zip text; git init -q repository; git init -q other
      git -C other hash-object -w ../text | git -C other pack-objects -q --stdout > repository/.git/objects/pack/theirs.pack`);
  run(root, process.execPath, 'on-pako.cjs');
  const text = readFileSync(join(root, 'text'), 'utf8');
  for (const script of [
    'unzip -tq ours.zip >&2; unzip -p ours.zip text',
    'cat unzipped',
    'cat from-pdf',
    'cat from-pack',
  ])
    expect(sh(script) === text, script).toBe(true);
  expect(sh('cd repository; git fsck --strict >&2; git show HEAD:file') === text.slice(7)).toBe(true);
});

test.for([
  ['aliased', 'plain'],
  ['plain', 'aliased'],
])('ws, compression, node-fetch and pngjs: %s server, %s client', async ([server, client]) => {
  expect(bundle('on-zlib.js', 'aliased.cjs', { alias: ALIAS })).not.toMatch(/^(node:)?zlib$/m);
  expect(bundle('on-zlib.js', 'plain.cjs')).toMatch(/^(node:)?zlib$/m);
  const child = spawn(process.execPath, [`${server}.cjs`, 'server'], {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill());
  const [port] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(20_000) });
  expect(run(root, process.execPath, `${client}.cjs`, 'client', String(parseInt(port)))).toBe('ok');
});

const POLYFILLS = {
  stream: join(MODULES, 'stream-browserify'),
  buffer: join(MODULES, 'buffer'),
  events: join(MODULES, 'events'),
};
const BUNDLERS = {
  esbuild: (entry, path) =>
    bundle(entry, `${path}/main.js`, { platform: 'browser', alias: { ...ALIAS, ...POLYFILLS } }),
  webpack: (entry, path) =>
    webpack({
      context: root,
      entry,
      output: { path: join(root, path) },
      resolve: { alias: { pako: ALIAS.pako, zlib$: ALIAS.zlib }, fallback: POLYFILLS },
    }),
  Vite: (entry, outDir) =>
    vite({
      root,
      logLevel: 'error',
      resolve: { alias: { ...ALIAS, ...POLYFILLS } },
      build: { outDir, rollupOptions: { input: join(root, entry), output: { entryFileNames: 'main.js' } } },
    }),
};

test.for(Object.keys(BUNDLERS))('both run in Chromium, built by %s with the usual polyfills', async (name) => {
  bundle(join(MODULES, 'process/browser.js'), 'process.js', { platform: 'browser', globalName: 'process' });
  await BUNDLERS[name]('./in-browser.js', name);
  cpSync(join(root, 'process.js'), join(root, name, 'process.js'));
  writeFileSync(
    join(root, name, 'index.html'),
    '<script src="process.js"></script><script type="module" src="main.js"></script>',
  );
  expect(await titleOf(await serveFolder(join(root, name)))).toBe('true,true,true,true Z_BUF_ERROR');
});

test.for(Object.entries(RUNTIMES))("on %s, /native gives the root's verdicts", ([, command]) => {
  const contents = `
    import assert from 'node:assert';
    import fc from 'fast-check';
    import * as root from 'flate2-ts';
    import * as native from 'flate2-ts/native';
    import { decodingCases, verdictsOn } from './test/support/native-cases.ts';
    const agree = (input) => assert.deepStrictEqual(...verdictsOn(input, native, root));
    fc.assert(fc.property(fc.record(decodingCases), agree), { numRuns: 5000, seed: 1951 });
    assert.equal(root.gunzip(native.gzip('text', { header: { filename: 'a' } }), { encoding: 'utf-8' }), 'text');
    console.log(native.backend);`;
  buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['flate2-ts'],
    outfile: join(root, 'native.js'),
  });
  expect(run(root, ...command, 'native.js')).toBe('host\n');
});
