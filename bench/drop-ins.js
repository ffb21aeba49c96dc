// /native beside the host's own call, and jszip on pako and on /compat/pako.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import zlib from 'node:zlib';
import { buildSync } from 'esbuild';
import * as native from 'flate2-ts/native';
import { TOOLS } from '../checks/tools.js';
import { firstCalls } from './first-call.js';
import { expectSame, geometricMean, printTable, race } from './measure.js';

export async function benchNative(files) {
  const functions = { 'flate2-ts/native': ['gunzip', 'gzip'], 'node:zlib': ['gunzipSync', 'gzipSync'] };
  const samples = files.filter(({ data }) => data.length >= 1e6).filter((_, index) => index % 3 === 0);
  const rows = [];
  for (const [encodes, job] of ['gunzip', 'gzip'].entries()) {
    const warm = async (length) => {
      const speeds = [];
      for (const file of files) {
        const data = file.data.subarray(0, length);
        const input = encodes ? data : zlib.gzipSync(data);
        const repeated = (run) => () => Array.from({ length: length ? 100 : 1 }, () => run(input))[0];
        const { ours, host } = await race(
          { ours: repeated(native[job]), host: repeated(zlib[`${job}Sync`]) },
          (output) => expectSame(encodes ? zlib.gunzipSync(output) : output, data, job),
        );
        speeds.push(host.time / ours.time);
      }
      return geometricMean(speeds).toFixed(2);
    };
    const first = (length) => {
      const runs = samples.map(({ data }) =>
        Object.values(firstCalls(process.execPath, functions, Boolean(encodes), data.subarray(0, length))),
      );
      const [call, total] = ['call', 'total'].map((part) =>
        geometricMean(runs.map(([ours, host]) => host[part] / ours[part])).toFixed(2),
      );
      return `${call} (${total})`;
    };
    rows.push([job, await warm(), await warm(1024), first(1e4), first(1e6)]);
  }
  printTable(
    '/native, relative to node:zlib (with the import)',
    ['job', 'files', '1 KiB', 'first call, 10 kB', 'first call, 1 MB'],
    rows,
  );
}

function jszipOn(name, alias) {
  const outfile = join(import.meta.dirname, `../build/jszip-${name}.cjs`);
  buildSync({
    entryPoints: [join(TOOLS, 'node_modules/jszip/lib/index.js')],
    bundle: true,
    platform: 'node',
    alias,
    outfile,
  });
  return createRequire(import.meta.url)(outfile);
}

export async function benchJszip(files) {
  if (!existsSync(join(TOOLS, 'node_modules')))
    return console.log('\njszip is left out: run npm ci --prefix .ci/tools');
  const [theirs, ours] = [
    jszipOn('pako'),
    jszipOn('ours', { pako: join(import.meta.dirname, '../dist/compat-pako.js') }),
  ];
  const zip = (JSZip) =>
    files
      .reduce((archive, { name, data }) => archive.file(name, data), new JSZip())
      .generateAsync({ type: 'uint8array', compression: 'DEFLATE' });
  const unzip = async (JSZip, bytes) => {
    const archive = await JSZip.loadAsync(bytes);
    const outputs = [];
    for (const { name } of files) outputs.push(await archive.file(name).async('uint8array'));
    return outputs;
  };
  const check = (outputs, name) => outputs.forEach((output, index) => expectSame(output, files[index].data, name));
  const archive = await zip(theirs);
  const results = {
    generateAsync: await race({ theirs: () => zip(theirs), ours: () => zip(ours) }, async (bytes, name) =>
      check(await unzip(theirs, bytes), name),
    ),
    'loadAsync, and every file': await race(
      { theirs: () => unzip(theirs, archive), ours: () => unzip(ours, archive) },
      check,
      { budget: 2000 },
    ),
  };
  const rows = Object.entries(results).map(([job, { theirs, ours }]) => [
    job,
    theirs.time.toFixed(0),
    ours.time.toFixed(0),
    (theirs.time / ours.time).toFixed(2),
  ]);
  printTable('jszip, on all files in one archive', ['job', 'on pako 1, ms', 'on /compat/pako, ms', 'speed'], rows);
}
