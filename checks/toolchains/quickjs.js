import { coreWork } from './core.js';

print(coreWork().join());
