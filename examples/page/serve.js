// node examples/page/serve.js [port]: serves the page in this folder, and the package's dist folder beside it.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';

const TYPES = { html: 'text/html; charset=utf-8', js: 'text/javascript', css: 'text/css', map: 'application/json' };

const server = createServer(async ({ url }, response) => {
  // A plain name in one of two folders, so that no request can lead elsewhere.
  const [, dist, name, type] = /^\/(dist\/)?(\w[\w.-]*\.(\w+))$/.exec(url === '/' ? '/index.html' : url) ?? [];
  const body = name && (await readFile(new URL(dist ? `../../dist/${name}` : name, import.meta.url)).catch(() => {}));
  response.writeHead(body ? 200 : 404, { 'Content-Type': TYPES[type] ?? 'text/plain' }).end(body);
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
);
