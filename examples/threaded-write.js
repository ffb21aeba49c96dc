// node examples/threaded-write.js ROWS FILE.gz
// Makes CSV rows on this thread while a worker compresses and writes them.
import { gzipFile, writer } from 'flate2-ts/thread';

const BATCH = 1000;
const rowCount = Number(process.argv[2]);

const { finished } = await writer(gzipFile(process.argv[3]), async (sink) => {
  for (let first = 0; first < rowCount; first += BATCH) {
    let text = '';
    for (let row = first; row < Math.min(first + BATCH, rowCount); row++) text += `${row},${row * row}\n`;
    await sink.write(new TextEncoder().encode(text));
  }
});
console.log(`${finished.totalIn} -> ${finished.totalOut} bytes`);
