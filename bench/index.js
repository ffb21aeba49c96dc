import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { benchBundles } from './bundles.js';
import { benchAllocator, benchMessages, benchOneShots, benchShapes } from './codecs.js';
import { loadCorpus } from './corpus.js';
import { benchJszip, benchNative } from './drop-ins.js';
import { benchEngines } from './engines.js';
import { benchFirstCall } from './first-call.js';
import { benchFloods, benchMemory } from './hostile.js';
import { benchLevels } from './levels.js';
import { benchSeek, benchSeekSizes } from './seek.js';
import { benchStreamMemory } from './stream-memory.js';
import { benchStreams } from './streams.js';
import { benchThreads } from './threads.js';
import { benchTurns } from './turns.js';

const SECTIONS = {
  'one-shots': benchOneShots,
  messages: benchMessages,
  shapes: benchShapes,
  'first-call': benchFirstCall,
  bundles: benchBundles,
  turns: benchTurns,
  streams: benchStreams,
  'stream-memory': benchStreamMemory,
  threads: benchThreads,
  seek: benchSeek,
  'seek-sizes': benchSeekSizes,
  native: benchNative,
  jszip: benchJszip,
  floods: benchFloods,
  memory: benchMemory,
  levels: benchLevels,
  engines: benchEngines,
  // Last, because it changes the process.
  allocator: benchAllocator,
};
/** The others take minutes each. */
const DEFAULT_SECTIONS = ['one-shots', 'messages', 'shapes'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    all: { type: 'boolean' },
    only: { type: 'string' },
    verbose: { type: 'boolean' },
    chart: { type: 'string' },
  },
});
const chosen = values.all ? Object.keys(SECTIONS) : (values.only?.split(',') ?? DEFAULT_SECTIONS);
if (chosen.some((name) => !Object.hasOwn(SECTIONS, name))) {
  console.error(
    `usage: npm run bench -- [folder] [--all | --only ${Object.keys(SECTIONS)}] [--verbose] [--chart file.svg]`,
  );
  process.exit(2);
}

const files = loadCorpus(positionals[0]);
const megabytes = files.reduce((sum, { data }) => sum + data.length, 0) / 1e6;
console.log(
  `Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}; ${files.length} files, ${megabytes.toFixed(1)} MB.`,
);
console.log('Speeds are geometric means over the files. fflate verifies no checksums; the others do.');
for (const name of chosen) await SECTIONS[name](files, values);
