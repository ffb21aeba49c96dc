import { argv } from 'node:process';
import { readFromAll } from './read.js';

console.log(await readFromAll(JSON.parse(argv[2])));
