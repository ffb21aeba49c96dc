// Compiles src to build with tsc, which also inlines the const enums, then bundles build into dist.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const TYPED = {
  index: 'index',
  read: 'read/index',
  write: 'write/index',
  bufread: 'bufread/index',
  web: 'stream/web/index',
  node: 'stream/node/index',
  thread: 'thread/node/index',
  zstream: 'compat/zstream/index',
  native: 'mem/native/index',
  seek: 'seek/index',
  'compat-zlib': 'compat/zlib/index',
  'compat-pako': 'compat/pako/index',
};
const LIBRARY = { ...TYPED, 'thread-web': 'thread/web/index', 'native-web': 'mem/native/without-host' };

/** Each is one file that imports no other, so that it can be copied or served alone. */
const WORKERS = { 'worker-node': 'thread/node/worker-node', 'worker-web': 'thread/web/worker-web' };

/** Each file costs an import about a millisecond, so all that the root needs is one chunk. Bundlers still shake it. */
function chunkOf(id, { getModuleInfo }) {
  const isRoot = (module) => /build[/\\]index\.js$/.test(module);
  const leadsToRoot = (module) =>
    getModuleInfo(module).importers.some((importer) => isRoot(importer) || leadsToRoot(importer));
  // The shapes' classes share their names, and would be renamed in one file.
  return leadsToRoot(id) && !getModuleInfo(id).isEntry ? 'core' : undefined;
}

/** Hands rollup tsc's source maps, so that those in dist lead to src. */
const sourceMaps = {
  load: (id) => ({ code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') }),
};

/** CommonJS has no `import.meta`. Rollup's stand-in for it needs Node's `url`, which breaks builds for browsers. */
const moduleUrl = {
  resolveImportMeta(property, { format, moduleId }) {
    if (format !== 'cjs' || property !== 'url') return null;
    return /thread[/\\]web/.test(moduleId) ? "''" : "require('node:url').pathToFileURL(__filename).href";
  },
};

async function bundle(entries, from, to, format, plugins = [sourceMaps, moduleUrl]) {
  const built = await rollup({
    input: Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, `build/${path}${from}`])),
    plugins,
    external: /^(node:|(buffer|stream)$)/,
    onwarn: (warning) => {
      // The base classes' types are left unexported on purpose: an export is a promise.
      if (!warning.message.includes('private shared type exports')) throw new Error(warning.message);
    },
  });
  // All in one folder: the code finds its workers beside itself, whichever chunk it lands in.
  await built.write({
    dir: 'dist',
    format,
    sourcemap: from === '.js',
    entryFileNames: `[name]${to}`,
    chunkFileNames: `chunk-[hash]${to}`,
    manualChunks: chunkOf,
    // With the prefix, webpack 5 takes this Worker for the Web's and breaks the call.
    paths: { 'node:worker_threads': 'worker_threads' },
    generatedCode: 'es2015',
    exports: 'named',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
}

for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
for (const extension of ['.d.ts', '.d.cts'])
  await bundle({ ...TYPED, worker: WORKERS['worker-node'] }, '.d.ts', extension, 'es', [dts()]);
await bundle({ ...LIBRARY, cli: 'cli/main' }, '.js', '.js', 'es');
await bundle(LIBRARY, '.js', '.cjs', 'cjs');
for (const [name, path] of Object.entries(WORKERS)) {
  await bundle({ [name]: path }, '.js', '.js', 'es');
  await bundle({ [name]: path }, '.js', '.cjs', 'cjs');
}
chmodSync('dist/cli.js', 0o755);
