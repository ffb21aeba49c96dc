// Real file servers on the loopback address. Each lets any origin read, and none exposes Content-Range unless it says so.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createServer as createVite } from 'vite';
import { vi } from 'vitest';
import { requireTool } from './tools.js';

async function listening(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const stop = () => once((server.close().closeAllConnections(), server), 'close');
  return { port, origin: `http://127.0.0.1:${port}`, stop };
}

/** Runs the command that `commandFor` gives for a free port, and waits until it answers. */
async function program(commandFor) {
  const { port, origin, stop: freePort } = await listening();
  await freePort();
  const [command, ...args] = commandFor(port);
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const stop = () => (child.kill(), exited);
  await vi
    .waitFor(() => fetch(`${origin}/small.gzip`, { method: 'HEAD' }), { timeout: 20_000 })
    .catch(async (error) => (await stop(), Promise.reject(error)));
  return { origin, stop };
}

function nginx(root, directives = '') {
  return program((port) => {
    const path = join(root, `nginx-${port}.conf`);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${root};`);
    writeFileSync(
      path,
      `daemon off; master_process off; pid ${path}.pid; events {}
      http {
        access_log off; ${temporary.join(' ')}
        gzip on; gzip_types *;
        server { listen 127.0.0.1:${port}; root ${root}/public; add_header Access-Control-Allow-Origin *; ${directives} }
      }`,
    );
    return ['/usr/sbin/nginx', '-e', 'stderr', '-c', path];
  });
}

/** Each serves the folder `public` in `root`, and resolves to `{ origin, stop }`. */
export const SERVERS = {
  nginx,
  'nginx, exposing': (root) => nginx(root, 'add_header Access-Control-Expose-Headers "Content-Range, ETag";'),
  async Vite(root) {
    const server = { middlewareMode: true, ws: false, watch: null, cors: true };
    const vite = await createVite({ root, server, logLevel: 'error', optimizeDeps: { noDiscovery: true } });
    const { origin, stop } = await listening(vite.middlewares);
    return { origin, stop: () => Promise.all([stop(), vite.close()]) };
  },
  express(root) {
    const express = requireTool('express');
    const setHeaders = (response) => response.set('Access-Control-Allow-Origin', '*');
    return listening(express().use(express.static(join(root, 'public'), { setHeaders })));
  },
  // Debian's packages are for Debian's own Python.
  Tornado: (root) =>
    program((port) => ['/usr/bin/python3', join(root, 'static_files.py'), join(root, 'public'), String(port)]),
};
