// node examples/threaded-search.js PATTERN FILE.gz
// Counts matching lines on this thread while a worker reads and decodes the file.
import { gunzipFile, reader } from 'flate2-ts/thread';
import { LineSearch } from './line-search.js';

const count = await reader(gunzipFile(process.argv[3]), async (source) => {
  const search = new LineSearch(new RegExp(process.argv[2]));
  for await (const chunk of source) search.push(chunk);
  return search.finish();
});
console.log(count);
