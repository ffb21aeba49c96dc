// The page in examples/, served from the installed package. SCREENSHOT names a file for the picture in docs/page.png.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { installFrom, ROOT, tarball } from './install.js';
import { openPage } from './serve.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const PHONE = { width: 360, height: 640 };
const DESKTOP = { width: 780, height: 400 };
const plain = readFileSync(join(ROOT, 'node_modules/typescript/lib/lib.dom.d.ts'));
const short = plain.subarray(0, 5000);

let url;
beforeAll(async () => {
  const root = installFrom(tarball, []);
  const server = spawn(process.execPath, [join(root, 'node_modules/flate2-ts/examples/page/serve.js'), '0']);
  url = String((await once(server.stdout, 'data'))[0]).trim();
  return () => void (server.kill(), rmSync(root, { recursive: true }));
});

/** The page, and what a visitor does with it. `give` and `press` return the verdict that follows. */
async function visit(viewport = DESKTOP) {
  const page = await openPage(url, { viewport });
  const verdict = () => page.textContent('#result:not(.working) #verdict');
  return {
    page,
    async give(name, buffer) {
      await page.setInputFiles('#file', { name, mimeType: 'application/octet-stream', buffer });
      return verdict();
    },
    async press(name) {
      await page.getByRole('button', { name }).click();
      return verdict();
    },
    async download() {
      const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
      return readFileSync(await download.path());
    },
    bands: () => page.$$eval('#map > *', (bands) => bands.map(({ className }) => className).join(' ')),
  };
}

const fitsItsWidth = (page) => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth);

test('it compresses and decompresses in a worker, and names stay text', async () => {
  const { page, give, download } = await visit(PHONE);
  const workers = [];
  page.on('worker', (worker) => workers.push(worker.url()));
  const name = MARKUP + 'long'.repeat(30);
  expect(await give(name, plain)).toBe('✓Compressed');
  const packed = await download();
  expect(gunzipSync(packed).equals(plain)).toBe(true);
  expect(workers.join()).toContain('worker-web.js');

  expect(await give(`${MARKUP}.gz`, packed)).toBe('✓Decompressed');
  expect((await download()).equals(plain)).toBe(true);
  expect([await page.textContent('#name'), await page.textContent('dd')]).toEqual([`${MARKUP}.gz`, name]);
  expect([await page.locator('img').count(), await fitsItsWidth(page)]).toEqual([0, true]);

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([], 'empty'));
    return transfer;
  });
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
  await page.getByText('0 bytes became').waitFor();
  expect(await page.isVisible('#levels')).toBe(false);
});

test("no label of the chart touches another or a dot, or leaves the chart, even if levels' sizes are equal", async () => {
  const { page, give, press } = await visit();
  const collisions = (svg) => {
    const boxes = (selector) =>
      [...svg.querySelectorAll(selector)].map((shape) => [shape, shape.getBoundingClientRect()]);
    const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const frame = svg.getBoundingClientRect();
    return boxes('text').flatMap(([text, box]) => {
      const isOutside = box.left < frame.left - 1 || box.right > frame.right || box.bottom > frame.bottom;
      const isTouched = boxes('text, circle, .browser').some(([shape, other]) => shape !== text && touch(box, other));
      return isOutside || isTouched ? [text.textContent] : [];
    });
  };
  const incompressible = gzipSync(plain).subarray(100, 50_000);
  for (const begin of [() => press('Try a sample'), () => give('noise', incompressible)]) {
    expect(await begin()).toBe('✓Compressed');
    await expect.poll(() => page.locator('text.ours:visible').count(), { timeout: 120_000 }).toBe(12);
    for (const viewport of [PHONE, DESKTOP]) {
      await page.setViewportSize(viewport);
      await expect.poll(() => page.$eval('#plot', collisions), { timeout: 10_000 }).toEqual([]);
    }
  }
});

test('the damaged sample fails, and is then recovered, with a picture of its parts', async () => {
  const { page, press, download, bands } = await visit();
  await press('Try a sample');
  const days = String(gunzipSync(await download())).match(/^(\S{10}).*\n(?:\1.*\n)*/gm);

  expect(await press('Try a damaged sample')).toBe('✕This file is damaged');
  expect(await page.isVisible('#download')).toBe(false);
  expect(await press('Recover')).toBe('!Partly recovered');
  expect(await bands()).toBe('verified unverified lost unverified verified unverified');
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });

  const saved = await download();
  const whole = days.filter((day) => saved.includes(day));
  expect(whole.map((day) => days.indexOf(day))).toEqual([0, 1, 3]);
  const legend = await page.textContent('#legend');
  expect(legend).toContain(`Saved, verified: ${(whole.join('').length / 1e6).toPrecision(3)} MB`);
  expect(legend).toContain(`Of that, ${Math.round(saved.filter((byte) => !byte).length / 1000)} kB`);
  await page.setViewportSize(PHONE);
  expect(await fitsItsWidth(page)).toBe(true);
});

test('each kind of damage is told in plain words, and what can be saved is', async () => {
  const { page, give, press, download, bands } = await visit();
  const [packed, packedShort] = [gzipSync(plain), gzipSync(short)];
  const cut = packed.subarray(0, 100_000);
  const beforeCut = gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH });
  const wrongSum = Buffer.from(packedShort);
  wrongSum[wrongSum.length - 8] ^= 1;
  const cases = [
    [cut, 'This file is incomplete', 'unverified', beforeCut],
    [wrongSum, 'This file is damaged', 'unverified', short],
    // One stray byte is far less than a pixel of the picture, and still shows.
    [Buffer.concat([packed, Buffer.from('x')]), 'This file is damaged', 'verified lost', plain],
    [Buffer.concat([short, packedShort]), 'This file is damaged, or is not gzip', 'lost verified', short],
  ];
  for (const [file, verdict, picture, saved] of cases) {
    expect(await give('a.gz', file)).toBe(`✕${verdict}`);
    expect(await page.innerText('#result')).not.toMatch(/[A-Z]{3}|trailing|option|format|Download/);
    expect(await press('Recover')).toBe('!Partly recovered');
    expect([await bands(), (await download()).equals(saved)]).toEqual([picture, true]);
  }

  for (const file of [short, Buffer.alloc(0)]) {
    expect(await give('text.gz', file)).toMatch(/^✕/);
    expect(await press('Recover')).toBe('✕Nothing could be recovered');
    expect(await page.locator('#result :is(a, button, figure):visible').count()).toBe(0);
  }
});

test('a file that holds too much is refused, and recovery is not offered', async () => {
  const { page, give } = await visit();
  const bomb = Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(1 << 24))));
  page.setDefaultTimeout(120_000);
  expect(await give('bomb.gz', bomb)).toBe('✕This file is too large for this page');
  expect(await page.innerText('#result')).not.toMatch(/maxOutput|Recover/);
});
