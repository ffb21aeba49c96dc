import { smoke } from './smoke.js';

console.log(JSON.stringify(await smoke(new URL('tasks.js', import.meta.url).href)));
