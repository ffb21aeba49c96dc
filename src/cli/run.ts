import { hasCode } from '../io/traits.js';
import { type Command, HELP, parseCommand } from './arguments.js';
import { Batch } from './batch.js';
import { formatListing } from './listing.js';
import { printable } from './names.js';
import { describeError, Reporter, Status, type Stdio } from './reporter.js';
import { DescriptorSink, OutputError, STDOUT, writeFully } from './sink.js';

/** Runs the command and resolves to its exit status. */
export async function run(args: string[], stdio: Stdio, version: () => string): Promise<number> {
  let command: Command;
  try {
    command = parseCommand(args);
  } catch (error) {
    stdio.writeError(`flate2: ${printable(describeError(error))}\nTry 'flate2 --help' for more information.\n`);
    return Status.Error;
  }

  const reporter = new Reporter(stdio, command.verbosity);
  const print = (text: string): Promise<void> =>
    writeFully(new DescriptorSink(stdio.outputFd, STDOUT), new TextEncoder().encode(text));
  const batch = new Batch(command, stdio, reporter);
  try {
    if (command.action === 'help') await print(HELP);
    else if (command.action === 'version') await print(`flate2 ${version()}\n`);
    else {
      await batch.processAll();
      await print(formatListing(batch.listed, command.verbosity));
    }
  } catch (error) {
    if (!(error instanceof OutputError)) throw error;
    if (hasCode(error.cause, 'EPIPE')) return Status.ClosedPipe;
    reporter.error(`${error.path}: ${describeError(error.cause)}`);
  }
  return reporter.status;
}
