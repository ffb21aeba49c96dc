// Compiles src to build with tsc, which also inlines the const enums, then bundles build into dist.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const LIBRARY = {
  index: 'index',
  read: 'read/index',
  write: 'write/index',
  bufread: 'bufread/index',
  node: 'node/index',
};

const inputs = (entries, extension) =>
  Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, `build/${path}${extension}`]));

async function bundle(input, plugins, outputs) {
  const built = await rollup({
    input,
    plugins,
    external: /^node:/,
    onwarn: (warning) => {
      // The base classes' types are left unexported on purpose: an export is a promise.
      if (!warning.message.includes('private shared type exports')) throw new Error(warning.message);
    },
  });
  for (const [format, extension] of outputs) {
    await built.write({
      dir: 'dist',
      format,
      entryFileNames: `[name]${extension}`,
      chunkFileNames: `shared/[name]-[hash]${extension}`,
      generatedCode: 'es2015',
      hoistTransitiveImports: false,
    });
  }
}

for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], { stdio: 'inherit' });
await bundle(
  inputs(LIBRARY, '.js'),
  [],
  [
    ['es', '.js'],
    ['cjs', '.cjs'],
  ],
);
await bundle(
  inputs(LIBRARY, '.d.ts'),
  [dts()],
  [
    ['es', '.d.ts'],
    ['es', '.d.cts'],
  ],
);
void chmodSync;
