// Reports where the work of /thread was done. The pool warns whenever it does without its workers.
import { gunzip } from 'flate2-ts';
import { decompressAsync, gunzipFile, gzipFile, gzipParallel, reader, writer } from 'flate2-ts/thread';
import { check, coreWork, TEXT } from './core.js';

async function lengthOf(source) {
  let length = 0;
  for await (const chunk of source) length += chunk.length;
  return length;
}

async function work(hasOwnTasks) {
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  const text = TEXT.repeat(15);
  check((await decompressAsync(await gzipParallel(text), { encoding: 'utf-8' })) === text, 'the pool');
  const packed = coreWork();
  const plain = gunzip(packed);
  // Only a worker that runs can say that this task is missing.
  const { code } = await reader({ module: 'data:text/javascript,' }, lengthOf).catch((error) => error);
  if (warnings.length || code === 'NO_WORKER') return `${warnings.length} warning, ${code}`;

  if (hasOwnTasks)
    check((await reader({ module: 'logs', export: 'open', args: [packed] }, lengthOf)) === plain.length, 'a task');
  if (!globalThis.document) {
    await writer(gzipFile('file.gz'), (sink) => sink.write(plain));
    check((await reader(gunzipFile('file.gz'), lengthOf)) === plain.length, 'the file tasks');
  }
  return 'workers';
}

export function report(hasOwnTasks) {
  work(hasOwnTasks)
    .catch(String)
    .then((result) => (globalThis.document ? (document.title = result) : console.log(result)));
}
