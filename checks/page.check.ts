// The page in examples/, served from the installed package. SCREENSHOT names a file for a picture of it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { installFrom, ROOT, tarball } from './install.js';
import { openPage } from './serve.js';

const MARKUP = '<img src=x onerror=alert(1)>';

test('the page compresses, decompresses, plots and salvages', async () => {
  const root = installFrom(tarball, []);
  const server = spawn(process.execPath, [join(root, 'node_modules/flate2-ts/examples/page/serve.js'), '0']);
  onTestFinished(() => void (server.kill(), rmSync(root, { recursive: true })));
  const page = await openPage(String((await once(server.stdout, 'data'))[0]).trim());
  const workers = [];
  page.on('worker', (worker) => workers.push(worker.url()));
  const give = async (name, buffer) => {
    await page.setInputFiles('#file', { name, mimeType: 'application/octet-stream', buffer });
    await page.locator('#name').getByText(name, { exact: true }).waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    return readFileSync(await download.path());
  };

  const plain = readFileSync(join(ROOT, 'node_modules/typescript/lib/lib.dom.d.ts'));
  const packed = await give(MARKUP, plain);
  expect(gunzipSync(packed).equals(plain)).toBe(true);
  expect(workers.join()).toContain('worker-web.js');
  await expect.poll(() => page.locator('circle').count(), { timeout: 120_000 }).toBe(13);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

  expect((await give('a.gz', packed)).equals(plain)).toBe(true);
  expect([await page.textContent('dd'), await page.locator('img').count()]).toEqual([MARKUP, 0]);
  expect(await page.$eval('#progress', ({ value }) => value)).toBe(1);

  const salvaged = await give('cut.gz', gzipSync(plain).subarray(0, 100_000));
  expect(await page.textContent('#error')).toMatch(/^TRUNCATED: unexpected end/);
  expect([salvaged.length > 100_000, salvaged.equals(plain.subarray(0, salvaged.length))]).toEqual([true, true]);

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([], 'empty'));
    return transfer;
  });
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
  await page.getByText('Compressed 0 bytes').waitFor();
});
