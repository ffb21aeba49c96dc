// node examples/split-job.js FILE.gz SHARE SHARES
// Prints one share of a file's lines, counted from 0. Machines that each take a share get every line exactly once between
// them, and read little but their own part. It needs the index that `flate2 --index FILE.gz` writes.
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { fileSource } from 'flate2-ts/node';
import { GzIndex, openGzip } from 'flate2-ts/seek';

const NEWLINE = 10;
const path = process.argv[2];
const [share, shares] = process.argv.slice(3).map(Number);

// gztool's name for the index, or else bgzip's.
const index = GzIndex.from(readFileSync(existsSync(`${path}i`) ? `${path}i` : `${path}.gzi`));
const file = await openGzip(fileSource(path), { index });
const spans = file.spans();
const startOf = (which) => spans[Math.floor((which * spans.length) / shares)]?.start ?? file.size;

/**
 * A share cannot see whether the byte before it is a newline. So a line that starts exactly at a border belongs to the
 * share before: each takes the lines that start after its own start, up to and including its end.
 */
async function lineStartAfter(border) {
  if (border === 0) return 0;
  let position = border;
  for await (const chunk of file.chunks(border)) {
    const at = chunk.indexOf(NEWLINE);
    if (at >= 0) return position + at + 1;
    position += chunk.length;
  }
  return file.size;
}

const [start, end] = [await lineStartAfter(startOf(share)), await lineStartAfter(startOf(share + 1))];
for await (const chunk of file.chunks(start, end)) {
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}
