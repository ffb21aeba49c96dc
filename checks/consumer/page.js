import { smoke } from './smoke.js';

smoke('/tasks.js')
  .then(JSON.stringify, String)
  .then((result) => (document.title = result));
