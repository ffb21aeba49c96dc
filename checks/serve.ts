import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launchChromium } from './runtimes.js';

/** Listens on localhost for the length of the test, and resolves to the origin. */
export async function listen(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export function serveFolder(folder, headers = {}) {
  return listen(({ url }, response) => {
    const path = join(folder, url === '/' ? 'index.html' : url);
    if (!existsSync(path)) return response.writeHead(404).end();
    response.writeHead(200, { 'Content-Type': path.endsWith('.html') ? 'text/html' : 'text/javascript', ...headers });
    response.end(readFileSync(path));
  });
}

export async function openPage(url, options) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  await page.goto(url);
  return page;
}

/** The pages of these checks put their result in their title. */
export async function titleOf(url) {
  const page = await openPage(url);
  await expect.poll(() => page.title().catch(() => ''), { timeout: 60_000 }).toMatch(/^(?!$|Loading )/);
  return await page.title();
}
