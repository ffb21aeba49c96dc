import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT, run, tool } from '../install.js';

/** Adds a release's files to `folder`, where the package is installed. Its `dist` and manifest are the installed ones. */
export function unpackRelease(commit, folder) {
  run(ROOT, 'git', 'archive', '--output', join(folder, 'release.tar'), commit);
  const paths = ['README.md', 'docs', 'examples', 'checks/consumer', 'test', 'tsconfig.json'];
  run(folder, 'tar', '-xf', 'release.tar', ...paths);
  cpSync(import.meta.dirname, join(folder, 'releases'), { recursive: true });
  cpSync(join(folder, 'node_modules/flate2-ts/package.json'), join(folder, 'package.json'));
  symlinkSync('node_modules/flate2-ts/dist', join(folder, 'dist'));
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    const link = join(folder, 'node_modules', name);
    if (!name.startsWith('.') && !existsSync(link)) symlinkSync(join(ROOT, 'node_modules', name), link);
  }
}

/** Runs the tests in `folder`, but for those that a pattern of `exempt` covers. */
export async function runSuite(folder, exempt) {
  // Without CI, properties run as often as in the release's own `npm test`.
  const env = { ...process.env, CI: undefined, NO_COLOR: '1', EXEMPT_TESTS: JSON.stringify(exempt) };
  const reporters = ['--reporter=dot', '--reporter=json', '--outputFile=report.json'];
  const child = spawn(tool('vitest'), ['run', '--config', 'releases/suite.config.js', ...reporters], {
    cwd: folder,
    env,
  });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const [status] = await once(child, 'close');
  if (!existsSync(join(folder, 'report.json'))) throw new Error(log);
  const tests = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8')).testResults.flatMap((file) =>
    file.assertionResults.map(({ ancestorTitles, title, status, failureMessages }) => ({
      name: [relative(folder, file.name), ...ancestorTitles, title].join(' > '),
      status,
      message: failureMessages?.[0]?.split('\n')[0],
    })),
  );
  return { status, log, tests };
}
