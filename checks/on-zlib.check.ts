// Packages that depend on node:zlib: on the original as a control, behind an alias, and by the manual's recipe.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { installFrom, ROOT, run, tarball } from './install.js';
import { RUNTIMES } from './runtimes.js';

const ALIAS = { zlib: 'flate2-ts/compat/zlib', 'node:zlib': 'flate2-ts/compat/zlib' };
const RECIPE = ['--import', './use-flate2.mjs'];
const NODES = { 'this Node': process.execPath, 'Node 24': RUNTIMES['Node 24'][0] };

/** Node's arguments for each way to run a program. */
const WAYS = {
  original: (name) => [`app/${name}.js`],
  alias: (name) => [`aliased/${name}.js`],
  recipe: (name) => [...RECIPE, `app/${name}.js`],
};

let root;
const sh = (script) => run(root, 'sh', '-ec', script);

function bundle(options) {
  const common = { absWorkingDir: root, alias: ALIAS, bundle: true, format: 'esm', metafile: true };
  return buildSync({ ...common, ...options }).metafile;
}

/** Repacks a TrueType font as WOFF, in which each table is a zlib stream if that makes it shorter. */
function woffOf(font) {
  const count = font.readUInt16BE(4);
  const head = Buffer.alloc(44 + 20 * count);
  head.write('wOFF');
  font.copy(head, 4, 0, 4);
  head.writeUInt16BE(count, 12);
  let file = head;
  for (let index = 0; index < count; index++) {
    const [tag, checksum, start, length] = [0, 4, 8, 12].map((field) => font.readUInt32BE(12 + 16 * index + field));
    const table = font.subarray(start, start + length);
    const packed = deflateSync(table);
    const stored = packed.length < length ? packed : table;
    const entry = [tag, file.length, stored.length, length, checksum];
    entry.forEach((value, field) => file.writeUInt32BE(value, 44 + 20 * index + 4 * field));
    file = Buffer.concat([file, stored, Buffer.alloc(-stored.length & 3)]);
  }
  file.writeUInt32BE(file.length, 8);
  return file;
}

beforeAll(() => {
  root = installFrom(tarball, []);
  cpSync(join(import.meta.dirname, 'on-zlib'), join(root, 'app'), { recursive: true });
  symlinkSync(join(ROOT, '.ci/on-zlib/node_modules'), join(root, 'app/node_modules'));
  const manual = readFileSync(join(ROOT, 'docs/migration.md'), 'utf8');
  writeFileSync(join(root, 'use-flate2.mjs'), /^```mjs\n(\/\/ use-flate2\.mjs.*?)^```/ms.exec(manual)[1]);

  cpSync(join(ROOT, 'node_modules/typescript/lib/lib.es5.d.ts'), join(root, 'text'));
  cpSync('/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf', join(root, 'font.ttf'));
  writeFileSync(join(root, 'font.woff'), woffOf(readFileSync(join(root, 'font.ttf'))));
  sh('tar -czf theirs.tgz text; head -c 9000 theirs.tgz > cut.tgz; 7z a -tzip theirs.zip text');

  const { outputs } = bundle({
    entryPoints: ['app/server.js', 'app/client.js', 'app/files.js'],
    outdir: 'aliased',
    platform: 'node',
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  });
  // A dependency of fontkit reads this from beside its own code.
  cpSync(join(root, 'app/node_modules/unicode-properties/data.trie'), join(root, 'aliased/data.trie'));
  const imports = Object.values(outputs).flatMap((output) => output.imports.map(({ path }) => path));
  expect(imports.filter((path) => path in ALIAS)).toEqual([]);
});
afterAll(() => rmSync(root, { recursive: true }));

test.for(Object.keys(WAYS))('tar, minizlib, yazl, yauzl and fontkit: %s', (way) => {
  const folder = mkdtempSync(join(root, 'output-'));
  run(root, process.execPath, ...WAYS[way]('files'), folder);
  sh(`cd ${folder}; gzip -t *.tgz params.gz; unzip -tq ours.zip
      for name in async sync; do tar -xzOf $name.tgz | cmp - ../text; done
      for name in streamed whole; do unzip -p ours.zip $name | cmp - ../text; done
      gzip -dc params.gz | cmp - ../text`);
});

test.for([
  ['this Node', 'original', 'original'],
  ['this Node', 'alias', 'original'],
  ['this Node', 'original', 'alias'],
  ['Node 24', 'alias', 'recipe'],
])(
  '@fastify/compress, body-parser, undici, got and axios on %s: %s server, %s client',
  async ([name, server, client]) => {
    const child = spawn(NODES[name], WAYS[server]('server'), { cwd: root, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill());
    const [ports] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(20_000) });
    expect(run(root, NODES[name], ...WAYS[client]('client'), ...String(ports).trim().split(' '))).toBe('ok');
  },
);

test.for(Object.entries(NODES))('on %s, the recipe reaches what the manual says', ([, node]) => {
  const reach = (way) => JSON.parse(run(root, node, ...WAYS[way]('reach')));
  const all = (isOurs) => ({ import: isOurs, require: isOurs, fetch: isOurs, DecompressionStream: isOurs });
  expect(reach('original')).toEqual({ ...all(false), nativeWorks: true });
  expect(reach('recipe')).toEqual({ ...all(true), nativeWorks: true });
});

const BROTLI_USER = `
  import zlib, { brotliCompressSync, brotliDecompressSync } from 'zlib';
  const found = ['brotliCompressSync' in zlib, 'brotliCompressSync' in require('zlib')];
  console.log(found.join(), String(brotliDecompressSync?.(brotliCompressSync('text'))));`;

function bundleBrotliUser(platform) {
  const outfile = `brotli-${platform}.cjs`;
  const stdin = { contents: BROTLI_USER, resolveDir: root };
  bundle({ stdin, outfile, platform, format: 'cjs', external: ['buffer', 'stream'] });
  return outfile;
}

test.for(Object.entries(RUNTIMES))("%s's Brotli is passed on", ([, command]) => {
  expect(run(root, ...command, bundleBrotliUser('node'))).toBe('true,true text\n');
});

test('for a browser, an import of Brotli builds and finds nothing', () => {
  const file = bundleBrotliUser('browser');
  expect(readFileSync(join(root, file), 'utf8')).not.toContain('getBuiltinModule');
  expect(run(root, process.execPath, file)).toBe('false,false undefined\n');
});
