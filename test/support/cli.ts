import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { run } from '../../src/cli/run.js';
import { piecesOf } from './async.js';
import { EMPTY } from './data.js';
import { temporaryFolder } from './folder.js';

export const hasGnuGzip = /Free Software/.test(spawnSync('gzip', ['--version']).stdout);

/** A new folder that holds `files`. A function makes its own entry. */
export function folderWith(files) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(join(folder, name, '..'), { recursive: true });
    if (typeof content === 'function') content(join(folder, name), folder);
    else fs.writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs the command in this process. Arguments that start with @ name files in `folder`. */
export async function flate2(folder, args, { stdin = EMPTY, terminal = {} } = {}) {
  const outputPath = join(temporaryFolder(), 'stdout');
  const outputFd = fs.openSync(outputPath, 'w');
  let stderr = '';
  const input = async function* () {
    yield* piecesOf(stdin, stdin.length < 100 ? 1 : 9999);
  };
  const stdio = { input, outputFd, writeError: (line) => (stderr += line), isTerminal: terminal };
  const status = await run(
    args
      .split(' ')
      .filter(Boolean)
      .map((arg) => arg.replace(/^@/, `${folder}/`)),
    stdio,
    () => '1.2.3',
  );
  fs.closeSync(outputFd);
  return { status, stdout: fs.readFileSync(outputPath), stderr: stderr.replaceAll(`${folder}/`, '') };
}
