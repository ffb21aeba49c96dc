import { createRequire } from 'node:module';
import { join } from 'node:path';

/** `npm ci --prefix .ci/tools` installs other toolchains, and packages that depend on pako or node:zlib, here. */
export const TOOLS = join(import.meta.dirname, '../.ci/tools');

export const requireTool = createRequire(join(TOOLS, 'package.json'));

/** Runs a production build. */
export function webpack(config) {
  return new Promise((resolve, reject) => {
    requireTool('webpack')({ mode: 'production', performance: false, ...config }, (error, stats) => {
      if (error || stats.hasErrors() || stats.hasWarnings())
        reject(error ?? new Error(stats.toString('errors-warnings')));
      else resolve();
    });
  });
}
