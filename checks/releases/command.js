// Stands in for a release's src/cli/run.ts. Its tests called the command as a function; this runs the installed one.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

const COMMAND = join(import.meta.dirname, '../node_modules/.bin/flate2');

/** A module to load first, which makes the command take some of its descriptors for terminals. */
function pretendTerminals({ input, output, error }) {
  const code = `
    import fs from 'node:fs';
    import tty from 'node:tty';
    import { syncBuiltinESMExports } from 'node:module';
    tty.isatty = (descriptor) => Boolean(${JSON.stringify([input, output, error])}[descriptor]);
    const { fstatSync } = fs;
    fs.fstatSync = (descriptor, options) =>
      Object.assign(fstatSync(descriptor, options), tty.isatty(descriptor) && { isCharacterDevice: () => true });
    syncBuiltinESMExports();`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

export async function run(args, { input, outputFd, writeError, isTerminal }) {
  const preload = Object.values(isTerminal).some(Boolean) ? ['--import', pretendTerminals(isTerminal)] : [];
  const child = spawn(process.execPath, [...preload, COMMAND, ...args], { stdio: ['pipe', outputFd, 'pipe'] });
  child.stderr.setEncoding('utf8').on('data', writeError);
  // The command need not read its input.
  pipeline(input(), child.stdin).catch(() => {});
  const [status] = await once(child, 'close');
  return status;
}
