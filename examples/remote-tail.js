// node examples/remote-tail.js URL [LINES]
// Prints the last lines of a remote .gz. With an index beside it, as `flate2 --index` writes, it fetches only the end.
import { GzIndex, openGzip } from 'flate2-ts/seek';

const url = new URL(process.argv[2]);
const count = Number(process.argv[3] ?? 10);

async function fetchIndex() {
  // gztool's name for it, then bgzip's.
  for (const suffix of ['i', '.gzi']) {
    const response = await fetch(Object.assign(new URL(url), { pathname: url.pathname + suffix }));
    if (response.ok) return GzIndex.from(await response.arrayBuffer());
  }
  console.error('There is no index, so this reads through the whole file.');
}

const file = await openGzip(url, { index: await fetchIndex() });
for (let length = 4096; ; length *= 4) {
  const start = Math.max(file.size - length, 0);
  const lines = new TextDecoder()
    .decode(await file.read(start, length))
    .replace(/\n$/, '')
    .split('\n');
  // The first line may be cut, so it takes one more than is wanted.
  if (lines.length > count || !start) {
    console.log(lines.slice(-count).join('\n'));
    break;
  }
}
