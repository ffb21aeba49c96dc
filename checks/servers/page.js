import { readFromAll } from './read.js';

document.title = await readFromAll(JSON.parse(decodeURIComponent(location.hash.slice(1))));
