// A process that gzips one half of a file whenever it is asked.
import { readFileSync } from 'node:fs';
import { gzip } from 'flate2-ts';
import { pieces } from './measure.js';

const data = readFileSync(process.argv[2]);
const half = pieces(data, Math.ceil(data.length / 2))[process.argv[3]];
process.on('message', () => process.send(gzip(half)));
