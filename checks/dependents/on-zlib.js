// Real work by packages that depend on zlib. Built twice: the server or the client has the alias, and the other has not.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { deflateRawSync, deflateSync, gzipSync } from 'zlib';
import compression from 'compression';
import express from 'express';
import fetch from 'node-fetch';
import { PNG } from 'pngjs';
import { WebSocket, WebSocketServer } from 'ws';

const text = readFileSync('text');
const BODIES = {
  gzip: ['gzip', gzipSync(text)],
  zlib: ['deflate', deflateSync(text)],
  raw: ['deflate', deflateRawSync(text)],
  empty: ['gzip', Buffer.alloc(0)],
};

function serve() {
  const app = express().use(compression({ threshold: 0 }));
  app.get('/text', (_, response) => response.type('text').send(text));
  app.get('/events', (_, response) => {
    // It never ends, so the event arrives only if the flush works.
    response.type('text/event-stream').write('data: first\n\n');
    response.flush();
  });
  app.get('/body/:kind', ({ params }, response) =>
    response.set('Content-Encoding', BODIES[params.kind][0]).end(BODIES[params.kind][1]),
  );
  const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));
  const sockets = new WebSocketServer({ server, perMessageDeflate: { threshold: 0 } });
  sockets.on('connection', (socket) => socket.on('message', (message) => socket.send(message)));
}

async function checkHttp(origin) {
  const get = (path) => fetch(origin + path, { headers: { 'Accept-Encoding': 'gzip' } });
  for (const path of ['/text', ...Object.keys(BODIES).map((kind) => `/body/${kind}`)]) {
    const response = await get(path);
    assert.ok(response.headers.has('Content-Encoding'));
    assert.ok((await buffer(response.body)).equals(path.endsWith('empty') ? Buffer.alloc(0) : text), path);
  }
  const events = await get('/events');
  assert.equal(events.headers.get('Content-Encoding'), 'gzip');
  assert.equal(String(await once(events.body, 'data')), 'data: first\n\n');
}

async function checkWebSocket(origin) {
  const socket = new WebSocket(origin, { perMessageDeflate: { threshold: 0 } });
  const expectEcho = async (expected) => assert.ok((await once(socket, 'message'))[0].equals(expected));
  await once(socket, 'open');
  assert.equal(socket.extensions, 'permessage-deflate');
  for (const fragments of [
    [text],
    [text.subarray(0, 99), text.subarray(99)],
    [text, Buffer.alloc(0)],
    [Buffer.alloc(0)],
  ]) {
    fragments.forEach((fragment, index) => socket.send(fragment, { fin: index === fragments.length - 1 }));
    await expectEcho(Buffer.concat(fragments));
  }
  for (const word of ['one', 'two']) {
    // RFC 7692, section 7.2.3.4: a message that ends in a final block. The frame's mask is zero.
    const payload = Buffer.concat([deflateRawSync(word), Buffer.of(0)]);
    socket._socket.write(Buffer.concat([Buffer.of(0xc2, 0x80 | payload.length, 0, 0, 0, 0), payload]));
    await expectEcho(Buffer.from(word));
  }
}

async function writePng() {
  const image = new PNG({ width: 200, height: 200 });
  text.copy(image.data);
  writeFileSync('image.png', await buffer(image.pack().pipe(new PassThrough())));
}

async function checkPng() {
  const file = readFileSync('image.png');
  const [streamed] = await once(new PNG().parse(file), 'parsed');
  for (const pixels of [streamed, PNG.sync.read(file).data]) assert.ok(pixels.equals(text.subarray(0, 160_000)));
}

async function main([role, port]) {
  if (role === 'server') return serve(await writePng());
  await checkHttp(`http://127.0.0.1:${port}`);
  await checkWebSocket(`ws://127.0.0.1:${port}`);
  await checkPng();
  process.stdout.write('ok', () => process.exit());
}

main(process.argv.slice(2));
