#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { ignore } from '../stream/event-loop.js';
import { readChunks } from './descriptors.js';
import { restoreArguments } from './raw-names.js';
import { run } from './run.js';

function version(): string {
  // The build puts this file one folder below the manifest.
  return (JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as { version: string }).version;
}

// A closed standard error must not stop the work.
process.stderr.on('error', ignore);

process.exitCode = await run(
  restoreArguments(process.argv.slice(2)),
  {
    input: () => readChunks(0),
    outputFd: 1,
    writeError: (text) => void process.stderr.write(text),
    isTerminal: { input: isatty(0), output: isatty(1), error: isatty(2) },
  },
  version,
);
