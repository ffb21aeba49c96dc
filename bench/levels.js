// Speed against size, for every level of every peer.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import zlib from 'node:zlib';
import * as fflate from 'fflate';
import * as ours from 'flate2-ts';
import * as pako from 'pako';
import { drawChart } from './chart.js';
import { expectSame, geometricMean, printTable, race } from './measure.js';

const LIBRARIES = {
  'flate2-ts': [ours.gzip, 12],
  'node:zlib': [zlib.gzipSync, 9],
  pako: [pako.gzip, 9],
  fflate: [fflate.gzipSync, 9],
};
const BASELINE = 'node:zlib 6';

export async function benchLevels(files, { chart }) {
  const points = Object.entries(LIBRARIES).flatMap(([library, [encode, top]]) =>
    Array.from({ length: top }, (_, index) => ({ library, level: index + 1, name: `${library} ${index + 1}`, encode })),
  );
  const runs = [];
  for (const { data } of files) {
    const contenders = Object.fromEntries(
      points.map(({ name, encode, level }) => [name, () => encode(data, { level })]),
    );
    runs.push(
      await race(contenders, (output, name) => (expectSame(zlib.gunzipSync(output), data, name), output.length), {
        rounds: 2,
      }),
    );
  }
  for (const point of points) {
    point.speed = geometricMean(runs.map((results) => results[BASELINE].time / results[point.name].time));
    point.size = geometricMean(runs.map((results) => results[point.name].size / results[BASELINE].size));
  }

  const cell = (point) =>
    point ? `${point.speed.toFixed(point.speed < 0.3 ? 3 : 2)}, size ${point.size.toFixed(4)}` : '';
  const row = (level) => [
    level,
    ...Object.keys(LIBRARIES).map((library) => cell(points.find(({ name }) => name === `${library} ${level}`))),
  ];
  printTable(
    "Levels, relative to node:zlib's level 6",
    ['level', ...Object.keys(LIBRARIES)],
    Array.from({ length: 12 }, (_, index) => row(index + 1)),
  );
  if (!spawnSync('libdeflate-gzip', ['-V']).error) {
    const densest = (input) => execFileSync('libdeflate-gzip', ['-12'], { input, maxBuffer: Infinity }).length;
    const ratio = geometricMean(files.map(({ data }, index) => runs[index]['flate2-ts 12'].size / densest(data)));
    console.log(`\nOur level 12 writes ${ratio.toFixed(4)} times the size of libdeflate-gzip -12.`);
  }
  if (chart) writeFileSync(chart, drawChart(points));
}
