// Streams that are open at the same time, as in a server.
import zlib from 'node:zlib';
import { Compress, gzip } from 'flate2-ts';
import { joined } from './corpus.js';
import { expectSame, pieces, printTable, race } from './measure.js';

const ALIKE = Array(4).fill({});
const UNLIKE = [{ level: 1 }, { level: 4, windowBits: 12 }, { level: 6, memLevel: 6 }, { level: 9, windowBits: 14 }];

function openStream(options, capacity) {
  const compress = new Compress({ format: 'gzip', ...options });
  const output = new Uint8Array(capacity);
  return {
    push: (input, flush) => compress.compress(input, output.subarray(compress.totalOut), flush),
    result: () => output.subarray(0, compress.totalOut),
  };
}

async function fourEncoders(data, optionSets) {
  const inputs = pieces(data, data.length / 4);
  const steps = inputs.flatMap((input, stream) =>
    pieces(input).map((piece, index, all) => ({
      stream,
      index,
      piece,
      flush: index === all.length - 1 ? 'finish' : 'none',
    })),
  );
  const inOrder = (order) => () => {
    const streams = optionSets.map((options) => openStream(options, data.length / 4));
    for (const { stream, piece, flush } of order) streams[stream].push(piece, flush);
    return streams.map(({ result }) => result());
  };
  const { apart, inTurns } = await race(
    { apart: inOrder(steps), inTurns: inOrder(steps.toSorted((a, b) => a.index - b.index)) },
    (outputs, name) =>
      outputs.forEach((output, index) => expectSame(output, gzip(inputs[index], optionSets[index]), name)),
  );
  return apart.time / inTurns.time;
}

async function leadOverNode(data) {
  const contenders = { ours: () => gzip(data), theirs: () => zlib.gzipSync(data) };
  const { ours, theirs } = await race(contenders, (output, name) => expectSame(zlib.gunzipSync(output), data, name));
  return theirs.time / ours.time;
}

/** Microseconds for a message, among streams that all have a full history. */
function thousandStreams(data, options) {
  const [history, rounds] = [40_000, 20];
  const inputs = Array.from({ length: 1000 }, (_, index) =>
    data.subarray(index * 8000).subarray(0, history + 200 * rounds),
  );
  const streams = inputs.map((input) => openStream(options, 2 * input.length));
  streams.forEach(({ push }, index) => push(inputs[index].subarray(0, history), 'sync'));
  let best = Infinity;
  for (let at = history; at < inputs[0].length; at += 200) {
    const start = performance.now();
    streams.forEach(({ push }, index) => push(inputs[index].subarray(at, at + 200), 'sync'));
    best = Math.min(best, performance.now() - start);
  }
  const unfinished = { finishFlush: zlib.constants.Z_SYNC_FLUSH };
  streams.forEach(({ result }, index) => expectSame(zlib.gunzipSync(result(), unfinished), inputs[index], 'a stream'));
  return (1000 * best) / streams.length;
}

export async function benchTurns(files) {
  const data = joined(files, 16 << 20);
  const rows = [
    ['level 6 before any of this, relative to node:zlib', await leadOverNode(data)],
    ['four encoders in turns, relative to one after another', await fourEncoders(data, ALIKE)],
    ['the same at level 1', await fourEncoders(data, Array(4).fill({ level: 1 }))],
    ['the same with four levels and windows', await fourEncoders(data, UNLIKE)],
    ['1,000 streams, µs for a flushed 200-byte message', thousandStreams(data, {})],
    ['the same at level 1', thousandStreams(data, { level: 1 })],
    ['level 6 afterwards, relative to node:zlib', await leadOverNode(data)],
  ];
  printTable(
    'Streams that take turns',
    ['case', 'result'],
    rows.map(([name, value]) => [name, value.toFixed(2)]),
  );
}
