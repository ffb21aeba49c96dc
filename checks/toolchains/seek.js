// Reads a file by HTTP ranges, from the origin that the page's address names after its #.
import { buildIndex, openGzip } from 'flate2-ts/seek';
import { gunzipParallel } from 'flate2-ts/thread';

async function work() {
  const url = new URL(`${location.hash.slice(1)}/a.gz`);
  const index = await buildIndex(await (await fetch(url)).blob());
  const file = await openGzip(url, { index });
  let length = 0;
  for await (const chunk of gunzipParallel(url, { index })) length += chunk.length;
  const refusals = ['whole', 'hidden'].map((name) =>
    openGzip(new URL(name, url), { index }).catch(({ message }) => message),
  );
  return [new TextDecoder().decode(await file.read(2_500_000, 9)), length, ...(await Promise.all(refusals))];
}

work()
  .then(JSON.stringify, String)
  .then((result) => (document.title = result));
