// The same jobs on other JavaScript engines. Those that are not installed are left out.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { buildSync } from 'esbuild';
import { launchChromium, RUNTIMES } from '../checks/runtimes.js';
import { printTable } from './measure.js';

/** A script that measures the files which `load(name)` resolves to, and prints the result. */
function script(count, load, zlib) {
  const contents = `
    import { measureEngine } from './engine-jobs.js';
    const load = ${load};
    const files = [];
    for (let index = 0; index < ${count}; index++) files.push({ data: await load(index + '.bin'), packed: await load(index + '.gz') });
    console.log(JSON.stringify(await measureEngine(files, ${zlib})));`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  return buildSync({ stdin, bundle: true, format: 'esm', external: ['node:*'], write: false }).outputFiles[0].text;
}

async function inChromium(folder, count) {
  const browser = await launchChromium();
  writeFileSync(
    join(folder, 'page.js'),
    script(count, 'async (name) => new Uint8Array(await (await fetch(name)).arrayBuffer())', 'undefined'),
  );
  const server = createServer(({ url }, response) => {
    // Isolation gives the page a precise clock.
    const isolation = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
    response.writeHead(200, { ...isolation, 'Content-Type': url === '/' ? 'text/html' : 'text/javascript' });
    response.end(
      /\.(js|bin|gz)$/.test(url) ? readFileSync(join(folder, url)) : '<script type="module" src="page.js"></script>',
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const page = await browser.newPage();
    const reported = page.waitForEvent('console', { timeout: 600_000 });
    await page.goto(`http://127.0.0.1:${server.address().port}/`, { waitUntil: 'commit' });
    return (await reported).text();
  } finally {
    await browser.close();
    server.close();
  }
}

export async function benchEngines(files) {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-bench-'));
  for (const [index, { data }] of files.entries()) {
    writeFileSync(join(folder, `${index}.bin`), data);
    writeFileSync(join(folder, `${index}.gz`), zlib.gzipSync(data));
  }
  writeFileSync(
    join(folder, 'main.mjs'),
    script(
      files.length,
      "async (name) => new Uint8Array((await import('node:fs')).readFileSync(name))",
      "await import('node:zlib')",
    ),
  );
  const commands = {
    [`Node ${parseInt(process.versions.node)}`]: [process.execPath],
    ...RUNTIMES,
  };
  const rows = Object.entries(commands)
    .filter(([, [command]]) => existsSync(command))
    .map(([name, [command, ...args]]) => [
      name,
      ...JSON.parse(execFileSync(command, [...args, 'main.mjs'], { cwd: folder })),
    ]);
  try {
    rows.push(['Chromium', ...JSON.parse(await inChromium(folder, files.length))]);
  } catch (error) {
    console.log(`\nChromium is left out: ${error.message.split('\n')[0]}`);
  }
  rmSync(folder, { recursive: true });
  printTable(
    "Engines: our MB/s (relative to the engine's own codec, and to the better of pako and fflate)",
    ['engine', 'gunzip', 'level 1', 'level 6'],
    rows,
  );
}
