// Downloads with undici, got and axios, and uploads, in every encoding that the host has.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import zlib from 'node:zlib';
import axios from 'axios';
import got from 'got';
import { fetch } from 'undici';

const text = readFileSync('text', 'utf8');
const [fastify, bodyParser] = process.argv.slice(2).map((port) => `http://127.0.0.1:${port}`);
const ENCODERS = { gzip: zlib.gzipSync, deflate: zlib.deflateSync, br: zlib.brotliCompressSync };

const CLIENTS = {
  undici: async (url, headers) => (await fetch(url, { headers })).text(),
  got: (url, headers) => got(url, { headers }).text(),
  axios: async (url, headers) => (await axios(url, { headers, proxy: false })).data,
};

async function upload(url, encoding, body) {
  const headers = { 'Content-Type': 'text/plain', 'Content-Encoding': encoding };
  return (await fetch(url, { method: 'POST', headers, body })).text();
}

for (const [encoding, encode] of Object.entries(ENCODERS)) {
  const headers = { 'Accept-Encoding': encoding };
  for (const url of [`${fastify}/whole`, `${fastify}/streamed`]) {
    const response = await fetch(url, { headers });
    assert.equal(response.headers.get('Content-Encoding'), encoding);
    await response.arrayBuffer();
    for (const [name, get] of Object.entries(CLIENTS))
      assert.ok((await get(url, headers)) === text, `${name}, ${encoding}, ${url}`);
  }
  const body = encode(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } });
  for (const url of [fastify, bodyParser]) assert.equal(await upload(url, encoding, body), 'true', encoding);
  assert.equal(await upload(bodyParser, encoding, body.subarray(0, -9)), 'Z_BUF_ERROR');
}
assert.equal(await upload(bodyParser, 'gzip', zlib.gzipSync(Buffer.alloc(1 << 24))), 'entity.too.large');

// What a browser asks for. The server takes Zstandard where the host has it.
const { headers } = await fetch(`${fastify}/whole`, { headers: { 'Accept-Encoding': 'zstd, br, gzip' } });
assert.equal(headers.get('Content-Encoding'), 'zstdCompress' in zlib ? 'zstd' : 'br');
process.stdout.write('ok', () => process.exit());
