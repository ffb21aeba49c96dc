// Each release's own examples, snippets and consumer checks, from git history, against the package as it is now.
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkTypes, installFrom, ROOT, run, tarball, tool } from './install.js';

const RELEASES = JSON.parse(readFileSync(join(import.meta.dirname, 'releases.json'), 'utf8'));

describe.for(RELEASES)('what was written for release %s', (commit) => {
  let folder;
  let consumer;
  beforeAll(() => {
    folder = installFrom(tarball, []);
    consumer = join(folder, 'checks/consumer');
    run(ROOT, 'git', 'archive', '--output', join(folder, 'release.tar'), commit);
    run(folder, 'tar', '-xf', 'release.tar', 'README.md', 'docs', 'examples', 'checks/consumer', 'test');
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test('works by import and by require', () => {
    expect(JSON.parse(run(consumer, process.execPath, 'main.js')).length).toBeGreaterThan(0);
    expect(run(consumer, process.execPath, 'required.cjs')).toBe('ok\n');
  });

  test('compiles', () => {
    cpSync(join(consumer, 'types.mts'), join(consumer, 'types.cts'));
    expect(checkTypes(consumer, tool('tsc'), '--ignoreConfig', 'types.mts', 'types.cts')).toBe('');
  });

  test("passes that release's test of its examples and of the manual's snippets", () => {
    // That test imports the source, for which the installed package stands in.
    mkdirSync(join(folder, 'src'));
    writeFileSync(join(folder, 'src/index.js'), "export * from 'flate2-ts';");
    for (const name of ['vitest', 'fast-check']) {
      symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
    }
    const selection = ['test/examples.test.ts', '-t', 'examples/|the code in', '--testTimeout=60000'];
    run(folder, tool('vitest'), 'run', ...selection, '--reporter=json', '--outputFile=report.json');
    const { numPassedTests, numFailedTests } = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
    expect([numPassedTests > 15, numFailedTests]).toEqual([true, 0]);
  });
});
