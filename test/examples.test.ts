import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Compress, Decompress, gzip } from '../src/index.js';
import { prose } from './support/data.js';
import { temporaryFolder } from './support/folder.js';

const ROOT = join(import.meta.dirname, '..');
const text = Buffer.from(prose(700_000));

/** A folder with the files that examples speak of. */
function workFolder() {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'access.log'), text);
  writeFileSync(join(folder, 'access.log.gz'), gzipSync(text));
  return folder;
}

const node = (cwd, ...args) => promisify(execFile)(process.execPath, args, { cwd });
const example = async (cwd, name, ...args) => (await node(cwd, join(ROOT, 'examples', name), ...args)).stdout;

describe('examples/', () => {
  test('round-trip.js', async () => {
    expect(await example(workFolder(), 'round-trip.js', 'access.log')).toMatch(
      /^gzip: 700000 -> (\d+) .*\ngunzip: \1 -> 700000 .*\nidentical\n$/,
    );
  });

  test.for(['count-lines.js', 'threaded-search.js'])('%s', async (name) => {
    const expected = text
      .toString()
      .split('\n')
      .filter((line) => /^a.*b$/.test(line)).length;
    expect(expected).toBeGreaterThan(0);
    expect(await example(workFolder(), name, '^a.*b$', 'access.log.gz')).toBe(`${expected}\n`);
  });

  test('threaded-write.js', async () => {
    const folder = workFolder();
    await example(folder, 'threaded-write.js', '2500', 'rows.gz');
    const rows = gunzipSync(readFileSync(join(folder, 'rows.gz')))
      .toString()
      .split('\n');
    expect([rows.length, rows[2499]]).toEqual([2501, '2499,6245001']);
  });

  test('download-header.js, from a download that never ends', async () => {
    const start = gzip(text, { header: { filename: 'report.csv' } }).subarray(0, 40);
    const server = createServer((_, response) => response.write(start)).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    expect(await example(ROOT, 'download-header.js', `http://127.0.0.1:${server.address().port}`)).toBe(
      '"report.csv"\n',
    );
  });

  test('websocket-messages.js', async () => {
    expect(await example(ROOT, 'websocket-messages.js')).toMatch(/^4\d bytes: .*101}\n1 bytes: \n\d bytes: .*102}\n$/);
  });

  test.skipIf(spawnSync('git', ['--version']).error)('git-packfile.js', async () => {
    const cwd = workFolder();
    const git = (args, input) => execFileSync('git', args.split(' '), { cwd, input, stdio: 'pipe' });
    git('init');
    const blobs = [text, text.subarray(9), 'small'].map((content) => git('hash-object -w --stdin', content)).join('');
    for (const option of ['--delta-base-offset', '-q']) {
      writeFileSync(join(cwd, 'objects.pack'), git(`pack-objects --stdout ${option}`, blobs));
      expect(await example(cwd, 'git-packfile.js', 'objects.pack')).toMatch(
        /^blob 700000\n(ofs|ref)-delta \d+\nblob 5\n$/,
      );
    }
  });

  test('checkpoint.js', async () => {
    const { stdout, stderr } = await node(
      workFolder(),
      join(ROOT, 'examples/checkpoint.js'),
      'access.log.gz',
      '600000',
    );
    expect(stdout).toBe(text.toString('utf8', 600_000, 600_080));
    expect(Number(/\d+/.exec(stderr))).toBeGreaterThan(50_000);
  });
});

describe('docs', () => {
  const pages = [
    'README.md',
    ...readdirSync(join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const blocks = pages.flatMap((page) =>
    [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map(([, code], index) => [
      `${page} ${index + 1}`,
      code,
    ]),
  );

  // A comment that starts with "=>" gives a line that the block prints.
  test.for(blocks)('the code in %s runs, and prints what it says', async ([name, code]) => {
    // Inside the package, so that it can import the package by name.
    const path = join(ROOT, 'build/doc-examples', `${name.replace(/\W/g, '-')}.js`);
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, code);
    const { stdout } = await node(workFolder(), path);
    expect(stdout).toBe([...code.matchAll(/\/\/ => (.*)/g)].map(([, line]) => `${line}\n`).join(''));
  });

  test("the README's first command does its job", () => {
    const [, command] = /^npm ci && (node .*)$/m.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
    const { status, stderr } = spawnSync(command, { cwd: ROOT, shell: true, encoding: 'utf8' });
    expect([status, stderr]).toEqual([0, expect.stringMatching(/MB\/s.*\n.*OK/)]);
  });

  test("the command's page shows its help", async () => {
    expect(readFileSync(join(ROOT, 'docs/cli.md'), 'utf8')).toContain((await node(ROOT, 'dist/cli.js', '-h')).stdout);
  });

  test('the memory table is right', () => {
    const rows = [
      ...readFileSync(join(ROOT, 'docs/memory.md'), 'utf8').matchAll(/^\| `(\{.*\})` +\| +([\d,]+) \| +([\d,]+) \|$/gm),
    ];
    expect(rows.length).toBeGreaterThan(3);
    for (const [, source, ...sizes] of rows) {
      const options = JSON.parse(source.replace(/(\w+):/g, '"$1":'));
      expect(sizes).toEqual([Compress, Decompress].map((Codec) => Codec.memoryNeeded(options).toLocaleString('en-US')));
    }
  });
});
