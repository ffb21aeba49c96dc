import { report } from './threads.js';

report(false);
