import { read } from 'flate2-ts';
import { compressAsync, decompressAsync } from 'flate2-ts/thread';
import { byId, element } from './dom.js';
import { plotLevels } from './plot.js';
import { drawParts, recoverFile } from './recovery.js';
import { damagedSample, sample } from './samples.js';
import { explain, sizeText } from './words.js';

/** Each state has its own sign, so that it can be told without colour. */
const SIGNS = { working: '…', success: '✓', partial: '!', failure: '✕' };
const OPTIONAL_PARTS = ['progress', 'parts', 'recover', 'download', 'header'];

let current = new AbortController();

/** Puts the result in a `state`, with only the optional `parts` that are named. */
function show(state, verdict, detail, parts) {
  byId('result').className = state;
  byId('result').hidden = false;
  byId('verdict').replaceChildren(element('span', { ariaHidden: 'true' }, SIGNS[state]), verdict);
  byId('detail').textContent = detail;
  for (const id of OPTIONAL_PARTS) byId(id).hidden = !parts.includes(id);
  byId('result').scrollIntoView({ block: 'nearest' });
}

function fillHeader(packed) {
  const decoder = new read.GzDecoder(packed);
  decoder.read(new Uint8Array(1));
  const { filename, comment, modified } = decoder.header;
  const fields = { 'Original name': filename, Comment: comment, Modified: modified?.toLocaleString() };
  const present = Object.entries(fields).filter(([, value]) => value);
  byId('header').replaceChildren(
    ...present.flatMap(([name, value]) => [element('dt', {}, name), element('dd', {}, value)]),
  );
}

function fillDownload(data, name) {
  const href = URL.createObjectURL(new Blob([data], { type: 'application/octet-stream' }));
  Object.assign(byId('download'), { href, download: name, textContent: `Download ${name}` });
}

const plainName = (name) => name.replace(/\.tgz$/i, '.tar').replace(/\.gz$/i, '') || 'data';

async function convert(file, options) {
  const input = new Uint8Array(await file.arrayBuffer());
  const isGzip = (input[0] === 0x1f && input[1] === 0x8b) || /\.t?gz$/i.test(file.name);
  const header = { filename: file.name, mtime: new Date(file.lastModified) };
  const start = performance.now();
  const output = isGzip
    ? await decompressAsync(input, { ...options, format: 'gzip' })
    : await compressAsync(input, { ...options, header });
  options.signal.throwIfAborted();

  const milliseconds = Math.ceil(performance.now() - start);
  const sizes = `${sizeText(input.length)} became ${sizeText(output.length)} in ${milliseconds} ms.`;
  if (isGzip) {
    fillHeader(input);
    fillDownload(output, plainName(file.name));
    show('success', 'Decompressed', `${sizes} The data passed its check.`, ['download', 'header']);
  } else {
    const excuse = output.length < input.length ? '' : ' Tiny or already compressed files do not get smaller.';
    fillDownload(output, `${file.name}.gz`);
    show('success', 'Compressed', sizes + excuse, ['download']);
  }
  plotLevels(isGzip ? output : input, options.signal);
}

async function salvage(file, options) {
  const recovered = await recoverFile(file, options);
  options.signal.throwIfAborted();
  const { size } = recovered.data;
  if (!size) return show('failure', 'Nothing could be recovered', 'No readable gzip data was found in it.', []);
  drawParts(recovered);
  fillDownload(recovered.data, `recovered-${plainName(file.name)}`);
  const detail = `${sizeText(size)} of data was saved. Some may be missing, so keep the damaged file too.`;
  show('partial', 'Partly recovered', detail, ['parts', 'download']);
}

/** Runs `job` on the file, in place of whatever was running. */
async function start(job, file) {
  if (!file) return;
  current.abort();
  const { signal } = (current = new AbortController());
  URL.revokeObjectURL(byId('download').href);
  byId('levels').hidden = true;
  byId('name').textContent = file.name;
  byId('progress').value = 0;
  byId('recover').onclick = () => start(salvage, file);
  show('working', 'Working', '', ['progress']);
  const onProgress = ({ read, total }) => (byId('progress').value = total ? read / total : 1);
  try {
    await job(file, { signal, onProgress });
  } catch (error) {
    if (signal.aborted) return;
    const { verdict, detail, isDamage } = explain(error);
    if (!isDamage) console.error(error);
    show('failure', verdict, detail, isDamage ? ['recover'] : []);
  }
}

byId('sample').onclick = () => start(convert, sample());
byId('damaged').onclick = () => start(convert, damagedSample());
byId('file').onchange = ({ target }) => {
  start(convert, target.files[0]);
  // Otherwise choosing the same file again would do nothing.
  target.value = '';
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  start(convert, event.dataTransfer.files[0]);
};
