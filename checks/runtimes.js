import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium } from 'playwright-core';

/** `npm ci --prefix .ci/runtimes` installs these. */
const installed = (name) => join(import.meta.dirname, '../.ci/runtimes/node_modules/.bin', name);

export const RUNTIMES = {
  'Node 24': [installed('node')],
  Bun: [installed('bun')],
  Deno: [installed('deno'), 'run', '--allow-read', '--allow-sys'],
};

/** The one on PATH, or the one that CHROMIUM names. */
export function launchChromium() {
  const executablePath =
    process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
