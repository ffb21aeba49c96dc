import pako from 'pako';
import zlib from 'zlib';

const text = 'some text, '.repeat(50_000);
const viaBrowser = (bytes) =>
  new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text();

async function work() {
  const packed = await new Promise((resolve) => zlib.gzip(text, (_, result) => resolve(result)));
  const error = await new Promise((resolve) => zlib.gunzip(packed.subarray(0, -1), resolve));
  const streamed = await new Promise((resolve) => {
    const [encoder, decoder, chunks] = [zlib.createDeflate(), zlib.createInflate(), []];
    encoder
      .pipe(decoder)
      .on('data', (chunk) => chunks.push(chunk))
      .on('close', () => resolve(chunks.join('')));
    encoder.write(text.slice(0, 9));
    encoder.params(1, 0, () => encoder.end(text.slice(9)));
  });
  const results = [
    await viaBrowser(packed),
    await viaBrowser(pako.gzip(text)),
    zlib.unzipSync(packed).toString(),
    streamed,
  ];
  return `${results.map((result) => result === text)} ${error.code}`;
}

work()
  .catch(String)
  .then((result) => (document.title = result));
