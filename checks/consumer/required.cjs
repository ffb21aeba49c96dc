const assert = require('node:assert/strict');
const { gunzipSync } = require('node:zlib');
const { FlateError, gzip, read, readToEnd } = require('flate2-ts');
const { GzDecoder } = require('flate2-ts/bufread');
const { gunzipFile, gzipFile, gzipParallel, reader, writer } = require('flate2-ts/thread');

async function main() {
  const data = Buffer.alloc(2e6, 'some text ');
  assert.deepEqual(gunzipSync(gzip(data)), data);
  assert.deepEqual(gunzipSync(await gzipParallel(data)), data);
  await writer(gzipFile('file.gz'), (sink) => sink.write(data));
  assert.ok((await reader(gunzipFile('file.gz'), (source) => source.read(new Uint8Array(9)))) > 0);

  assert.equal(read.GzDecoder, require('flate2-ts/read').GzDecoder);
  assert.equal(FlateError, require('flate2-ts/decode').FlateError);
  const imported = await import('flate2-ts');
  assert.throws(() => readToEnd(new GzDecoder(data)), imported.FlateError);
  assert.throws(() => imported.gunzip(data), FlateError);
  console.log('ok');
}
main();
