// Prints which ways to zlib lead to /compat/zlib. Our streams are the ones that have a `driver`.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { createGzip, gzipSync } from 'zlib';
import * as native from 'flate2-ts/native';

const require = createRequire(import.meta.url);
const isOurs = (stream) => 'driver' in stream;

async function decodesWithOurs(decode) {
  const { prototype } = require('zlib').Gunzip;
  const { _transform } = prototype;
  let found = false;
  prototype._transform = function (...args) {
    found = isOurs(this);
    _transform.apply(this, args);
  };
  if ((await decode()) !== 'text') throw new Error('wrong text');
  delete prototype._transform;
  return found;
}

const packed = gzipSync('text');
const server = createServer((_, response) => response.setHeader('Content-Encoding', 'gzip').end(packed));
await once(server.listen(0, '127.0.0.1'), 'listening');

const reached = {
  import: isOurs(createGzip()),
  require: isOurs(require('node:zlib').createGzip()),
  fetch: await decodesWithOurs(async () => (await fetch(`http://127.0.0.1:${server.address().port}`)).text()),
  DecompressionStream: await decodesWithOurs(() =>
    new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'))).text(),
  ),
};
const long = 'text'.repeat(100_000);
const nativeWorks = native.gunzip(native.gzip(long), { encoding: 'utf8' }) === long;
process.stdout.write(JSON.stringify({ ...reached, nativeWorks }), () => process.exit());
