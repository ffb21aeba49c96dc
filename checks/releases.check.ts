// What was written for each release, from git history, against the package as it is now.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkTypes, installFrom, run, tarball, tool } from './install.js';
import { probeDeclarations } from './releases/declarations.js';
import { covers, patternsOf } from './releases/exemptions.js';
import { runSuite, unpackRelease } from './releases/suite.js';

const { releases, exemptTests, exemptProbes } = JSON.parse(
  readFileSync(join(import.meta.dirname, 'releases.json'), 'utf8'),
);

/** These tests are made from the folder that FORMAT_FILES names, so their number is not the release's. */
const isFormatFile = ({ name }) => name.startsWith('test/format-files.test.ts');

let installed;
beforeAll(() => void (installed = installFrom(tarball, [])));
afterAll(() => rmSync(installed, { recursive: true }));

test('programs that are easy to break compile', () => {
  cpSync(join(import.meta.dirname, 'releases/programs.mts'), join(installed, 'programs.mts'));
  expect(checkTypes(installed, tool('tsc'), 'programs.mts')).toBe('');
});

describe.for(releases)('what was written for release $commit', ({ commit, testCount, probeCount }) => {
  const exemptIn = (exemptions) => patternsOf(exemptions.filter(({ commits }) => commits.includes(commit)));
  const isCovered = (patterns, { name }) => patterns.some((pattern) => covers(pattern, name));
  const unused = (patterns, results) =>
    patterns.filter((pattern) => !results.some(({ name }) => covers(pattern, name)));

  let folder;
  let consumer;
  let declarations;
  beforeAll(() => {
    folder = `${installed}-${commit}`;
    consumer = join(folder, 'checks/consumer');
    cpSync(installed, folder, { recursive: true, verbatimSymlinks: true });
    unpackRelease(commit, folder);
    declarations = probeDeclarations(commit, folder);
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

  test('finds every export, in Node and in browsers', () => {
    writeFileSync(join(folder, 'exports.json'), JSON.stringify(declarations.values));
    expect(JSON.parse(run(folder, process.execPath, 'releases/missing-exports.js', 'exports.json'))).toEqual([]);
  });

  test('can use every export as its type allowed', () => {
    const exempt = exemptIn(exemptProbes);
    const broken = declarations.probes.filter(({ error }) => error);
    const unexcused = broken.filter((probe) => !isCovered(exempt, probe));
    expect.soft(unexcused.map(({ name, error }) => `${name}: ${error.slice(0, 200)}`)).toEqual([]);
    expect.soft(unused(exempt, broken), 'exemptions that excuse no probe').toEqual([]);
    expect(declarations.probes.length).toBeGreaterThanOrEqual(probeCount);
  });

  test('has enough memory for a codec, if it took the size from its manual', () => {
    const page = readFileSync(join(folder, 'docs/memory.md'), 'utf8');
    const rows = [...page.matchAll(/^\| `(\{.*\})` +\| +([\d,]+) \| +([\d,]+) \|$/gm)];
    expect(rows.length).toBeGreaterThan(3);
    for (const [, options, ...sizes] of rows) {
      const program = `
        const { Compress, Decompress } = require('flate2-ts');
        JSON.stringify([Compress, Decompress].map((Codec) => Codec.memoryNeeded(${options})))`;
      const needed = JSON.parse(run(consumer, process.execPath, '--input-type=commonjs', '-p', program));
      sizes.forEach((size, at) => expect(needed[at], options).toBeLessThanOrEqual(Number(size.replaceAll(',', ''))));
    }
  });

  test('passes its own tests', { timeout: 600_000 }, async () => {
    const exempt = exemptIn(exemptTests);
    const { status, log, tests } = await runSuite(folder, exempt);
    const due = tests.filter((one) => !isCovered(exempt, one) && (process.env.FORMAT_FILES || !isFormatFile(one)));
    const unpassed = due.filter((one) => one.status !== 'passed');
    expect.soft(unpassed.map(({ name, status, message }) => `${name}: ${message ?? status}`)).toEqual([]);
    expect.soft(unused(exempt, tests), 'exemptions that match no test').toEqual([]);
    expect.soft(due.filter((one) => !isFormatFile(one)).length, 'the number of tests that ran').toBe(testCount);
    // The status also tells of a file that did not load, and of an error outside any test.
    expect(status, log).toBe(0);
  });
});
