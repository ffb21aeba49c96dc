/* global print */
import { coreWork } from './core.js';

print(coreWork().join());
