// node examples/download-header.js URL
// Prints the name in a .gz file's header as soon as that has arrived, and drops the rest of the download.
import { Decompress } from 'flate2-ts';

const decoder = new Decompress({ format: 'gzip' });
const response = await fetch(process.argv[2]);
for await (const chunk of response.body) {
  // With no room for output, the decoder gets through the header and stops.
  decoder.decompress(chunk, new Uint8Array(0));
  if (decoder.header) break;
}
// The name is the sender's text. JSON escapes its control characters.
console.log(decoder.header ? JSON.stringify(decoder.header.filename ?? null) : 'the download ended within the header');
