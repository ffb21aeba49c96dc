import { read } from 'flate2-ts';
import { compressAsync, decompressAsync } from 'flate2-ts/thread';
import { drawPlot } from './plot.js';

const SAMPLE_LENGTH = 2e6;

const byId = (id) => document.getElementById(id);
/** Names come from strangers, so they only ever go into `textContent`. */
const withText = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const count = (bytes) => `${bytes.length.toLocaleString('en-US')} bytes`;

let current = new AbortController();

function headerOf(packed) {
  const decoder = new read.GzDecoder(packed);
  try {
    decoder.read(new Uint8Array(1));
  } catch {
    // The whole decoding reports it.
  }
  return decoder.header;
}

function showHeader(header) {
  const fields = header && {
    Name: header.filename,
    Comment: header.comment,
    Modified: header.modified?.toLocaleString(),
    System: { 0: 'FAT', 3: 'Unix', 11: 'NTFS', 255: 'unknown' }[header.os] ?? header.os,
    'Extra field': header.extra && count(header.extra),
  };
  const present = Object.entries(fields ?? {}).filter(([, value]) => value !== undefined);
  byId('header').replaceChildren(...present.flatMap(([name, value]) => [withText('dt', name), withText('dd', value)]));
}

function offer(bytes, name, label) {
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(byId('download'), { href, download: name, textContent: label, hidden: false });
}

/** Levels 10 to 12 take seconds, so the plot grows a point at a time, from a worker. */
function plotLevels(plain, signal) {
  const worker = new Worker('measure.js', { type: 'module' });
  const points = [];
  signal.addEventListener('abort', () => worker.terminate());
  worker.onmessage = ({ data }) => {
    points.push(data);
    byId('figure').hidden = false;
    drawPlot(byId('plot'), points);
  };
  worker.postMessage(plain.slice(0, SAMPLE_LENGTH));
}

async function convert(file, signal) {
  const input = new Uint8Array(await file.arrayBuffer());
  signal.throwIfAborted();
  const isGzip = (input[0] === 0x1f && input[1] === 0x8b) || file.name.endsWith('.gz');
  const name = isGzip ? file.name.replace(/\.tgz$/, '.tar').replace(/\.gz$/, '') : `${file.name}.gz`;
  const onProgress = ({ read, total }) => (byId('progress').value = total ? read / total : 1);
  const start = performance.now();
  try {
    if (isGzip) showHeader(headerOf(input));
    const output = isGzip
      ? await decompressAsync(input, { format: 'gzip', signal, onProgress })
      : await compressAsync(input, {
          header: { filename: file.name, mtime: new Date(file.lastModified) },
          signal,
          onProgress,
        });
    byId('status').textContent =
      `${isGzip ? 'Decompressed' : 'Compressed'} ${count(input)} to ${count(output)} in ${Math.round(performance.now() - start)} ms.`;
    if (!isGzip) showHeader(headerOf(output));
    offer(output, name, `Download ${name}`);
    const plain = isGzip ? output : input;
    if (plain.length) plotLevels(plain, signal);
  } catch (error) {
    if (error.partial?.length)
      offer(error.partial, `${name}.partial`, `Download the ${count(error.partial)} salvaged, unverified`);
    throw error;
  }
}

function open(file) {
  if (!file) return;
  current.abort();
  const { signal } = (current = new AbortController());
  URL.revokeObjectURL(byId('download').href);
  for (const id of ['status', 'error', 'header']) byId(id).replaceChildren();
  byId('download').hidden = byId('figure').hidden = true;
  byId('result').hidden = false;
  byId('name').textContent = file.name;
  byId('progress').value = 0;
  convert(file, signal).catch(({ name, code = name, message, offset }) => {
    if (!signal.aborted) byId('error').textContent = `${code}: ${message}${offset ? ` (at byte ${offset})` : ''}`;
  });
}

byId('file').onchange = ({ target }) => open(target.files[0]);
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
};
