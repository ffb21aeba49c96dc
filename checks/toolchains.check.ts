// The installed package in test runners, small engines and bundlers.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { buildSync, transformSync } from 'esbuild';
import { createServer, build as vite } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { listen, rangeReply, send } from '../test/support/http.js';
import { installFrom, run, tarball, tool } from './install.js';
import { serveFolder, titleOf } from './serve.js';
import { TOOLS, webpack } from './tools.js';

const INLINE = '1 warning, NO_WORKER';
const installed = (path) => join(TOOLS, 'node_modules', path);

let root;
let outputCount = 0;
beforeAll(() => void (root = installFrom(tarball, ['toolchains'])));
afterAll(() => rmSync(root, { recursive: true }));

const pageFor = (script) => `<!doctype html><script type="module" src="${script}"></script>`;

/** A new folder for a build, with a page that loads its main.js. */
function outputFolder() {
  const folder = join(root, `out-${++outputCount}`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'index.html'), pageFor('./main.js'));
  return folder;
}

function esbuild(entryPoints, options) {
  const outdir = outputFolder();
  buildSync({ absWorkingDir: root, entryPoints, outdir, bundle: true, minify: true, format: 'esm', ...options });
  return outdir;
}

const inNode = (folder, script = 'main.js') => run(folder, process.execPath, script).trim();
const inChromium = async (folder, headers) => titleOf(await serveFolder(folder, headers));

test.for(['jsdom', 'node'])('Jest, in its %s environment, with real and fake timers', (environment) => {
  // Jest takes CommonJS, and so it requires the package.
  const folder = outputFolder();
  writeFileSync(join(folder, 'package.json'), '{}');
  for (const name of ['jest.spec.js', 'core.js', 'streams.js']) {
    writeFileSync(join(folder, name), transformSync(readFileSync(join(root, name)), { format: 'cjs' }).code);
  }
  const config = JSON.stringify({ transform: {}, testEnvironment: installed(`jest-environment-${environment}`) });
  const report = JSON.parse(run(folder, installed('.bin/jest'), '--config', config, '--json'));
  expect([report.numPassedTests, report.numFailedTests]).toEqual([4, 0]);
});

test.for(['2023-03-01', '2026-12-01'])('workerd, at the date %s', (date) => {
  const folder = esbuild({ main: './workerd.js' }, { conditions: ['workerd', 'worker'] });
  const worker = `(modules = [(name = "main.js", esModule = embed "main.js")], compatibilityDate = "${date}")`;
  writeFileSync(
    join(folder, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
     const config :Workerd.Config = (services = [(name = "main", worker = ${worker})]);`,
  );
  expect(run(folder, 'sh', '-c', `${installed('.bin/workerd')} test config.capnp 2>&1`)).toContain('[ PASS ] main');
});

test('QuickJS, with nothing newer than ES2020', async () => {
  const js = `
    for (const name of ['WeakRef', 'FinalizationRegistry', 'TextEncoder', 'TextDecoder', 'performance']) delete globalThis[name];
    for (const owner of [Object, Array.prototype, String.prototype, Object.getPrototypeOf(Uint8Array.prototype)]) {
      for (const name of ['at', 'findLast', 'hasOwn', 'replaceAll', 'toSorted', 'with']) delete owner[name];
    }`;
  const folder = esbuild({ main: './quickjs.js' }, { platform: 'neutral', banner: { js } });
  const packed = Uint8Array.from(run(folder, installed('.quickjs/bin/qjs'), 'main.js').split(','));
  const { coreWork, TEXT } = await import(join(root, 'core.js'));
  expect(gunzipSync(packed).toString()).toBe(TEXT);
  expect(packed).toEqual(coreWork());
});

test.for([installed('typescript-5.0/bin/tsc'), tool('tsc')])('the types compile (%#)', (tsc) => {
  const options = ['--noEmit', '--strict', '--module', 'node16', '--lib', 'es2020,dom', '--typeRoots', 'none'];
  expect(run(root, tsc, ...options, 'old-types.mts')).toBe('');
});

describe('esbuild', () => {
  test('for Node', () => {
    const options = { platform: 'node' };
    expect(inNode(esbuild({ main: './plain.js' }, options))).toBe(INLINE);
    expect(inNode(esbuild({ main: './plain.js', 'worker-node': 'flate2-ts/worker' }, options))).toBe('workers');
    expect(inNode(esbuild({ main: './own-node.js', 'own-worker': './own-worker.js' }, options))).toBe('workers');
  });

  test('for Node, as CommonJS', () => {
    expect(
      inNode(
        esbuild({ main: './plain.js' }, { platform: 'node', format: 'cjs', outExtension: { '.js': '.cjs' } }),
        'main.cjs',
      ),
    ).toBe(INLINE);
  });

  test('for browsers, with the worker taken by require', async () => {
    writeFileSync(join(root, 'required-worker.cjs'), "require('flate2-ts/worker');");
    expect(await inChromium(esbuild({ main: './plain.js', 'worker-web': './required-worker.cjs' }))).toBe('workers');
  });

  test('for browsers', async () => {
    expect(await inChromium(esbuild({ main: './plain.js' }))).toBe(INLINE);
    expect(await inChromium(esbuild({ main: './plain.js', 'worker-web': 'flate2-ts/worker' }))).toBe('workers');
    expect(await inChromium(esbuild({ main: './own-web.js', 'own-worker': './own-worker.js' }))).toBe('workers');
  });

  test.for(["worker-src 'none'", "require-trusted-types-for 'script'"])('under the policy %s', async (policy) => {
    const folder = esbuild({ main: './plain.js', 'worker-web': 'flate2-ts/worker' });
    expect(await inChromium(folder, { 'Content-Security-Policy': policy })).toBe(INLINE);
  });
});

describe('webpack', () => {
  async function built(entry, target) {
    const path = outputFolder();
    // Its output for Node is CommonJS.
    writeFileSync(join(path, 'package.json'), '{}');
    await webpack({ context: root, entry, target, output: { path } });
    return path;
  }

  test.for(['./plain.js', './own-node.js'])('for Node: %s', async (entry) => {
    expect(inNode(await built(entry, 'node'))).toBe('workers');
  });

  test.for(['./plain.js', './own-web.js'])('for browsers: %s', async (entry) => {
    const folder = await built(entry, 'web');
    writeFileSync(join(folder, 'index.html'), '<!doctype html><script src="main.js"></script>');
    expect(await inChromium(folder)).toBe('workers');
  });
});

describe.for(['./plain.js', './own-web.js'])('Vite: %s', (entry) => {
  beforeAll(() => writeFileSync(join(root, 'index.html'), pageFor(entry)));

  test('built', async () => {
    const outDir = outputFolder();
    await vite({ root, logLevel: 'error', build: { outDir } });
    expect(await inChromium(outDir)).toBe('workers');
  });

  test('in development', async () => {
    const server = await createServer({
      root,
      logLevel: 'error',
      optimizeDeps: { exclude: ['flate2-ts'], entries: [] },
      server: { host: '127.0.0.1', port: 0 },
    });
    onTestFinished(() => server.close());
    await server.listen();
    expect(await titleOf(server.resolvedUrls.local[0])).toBe('workers');
  });
});

test('from a CDN, with no bundler', async () => {
  const dist = join(root, 'node_modules/flate2-ts/dist');
  const cdn = await serveFolder(dist, { 'Access-Control-Allow-Origin': '*' });
  const imports = {
    'flate2-ts': `${cdn}/index.js`,
    'flate2-ts/thread': `${cdn}/thread-web.js`,
    'flate2-ts/zstream': `${cdn}/zstream.js`,
  };
  writeFileSync(
    join(root, 'index.html'),
    `<script type="importmap">${JSON.stringify({ imports })}</script>${pageFor('./plain.js')}`,
  );
  expect(await inChromium(root)).toBe('workers');
});

test('Chromium reads ranges of a file on another origin', async () => {
  const text = Array.from({ length: 500_000 }, (_, row) => row).join();
  const packed = gzipSync(text);
  const origin = await listen((request, response) => {
    const reply = rangeReply(packed, request.url === '/whole' ? { headers: {} } : request);
    reply.headers['Access-Control-Allow-Origin'] = '*';
    if (request.url !== '/hidden') reply.headers['Access-Control-Expose-Headers'] = 'Content-Range';
    send(response, reply);
  });
  const page = await serveFolder(esbuild({ main: './seek.js', 'worker-web': 'flate2-ts/worker' }));
  expect(JSON.parse(await titleOf(`${page}/#${origin}`))).toEqual([
    text.slice(2_500_000, 2_500_009),
    text.length,
    expect.stringContaining('ignores Range'),
    expect.stringContaining('Access-Control-Expose-Headers'),
  ]);
});
