import { closeSync, fstatSync, lstatSync, openSync, read, type Stats, statSync, unlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { crc32 } from '../checksum/sums.js';
import { hasCode } from '../io/traits.js';
import { type Command, HELP, parseCommand } from './arguments.js';
import { type Conversion, convert, type Input } from './convert.js';
import { formatListing, type ListedFile } from './listing.js';
import { printable, recognise, storedPath, suffixToWrite } from './names.js';
import { exists, PendingFile, writeFully } from './output.js';
import { describeError, Reporter, Status, type Stdio } from './reporter.js';

const READ_SIZE: number = 1 << 18;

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
  const print = (text: string): Promise<void> => writeFully(stdio.outputFd, new TextEncoder().encode(text));
  const batch = new Batch(command, stdio, reporter);
  try {
    if (command.action === 'help') await print(HELP);
    else if (command.action === 'version') await print(`flate2 ${version()}\n`);
    else {
      for (const file of command.files) await batch.process(file);
      await print(formatListing(batch.listed, command.verbosity));
    }
  } catch (error) {
    if (hasCode(error, 'EPIPE')) return Status.ClosedPipe;
    reporter.error(`stdout: ${describeError(error)}`);
  }
  return reporter.status;
}

/** What the command does with each file. An error in one does not stop the next. */
class Batch {
  readonly listed: ListedFile[] = [];

  constructor(
    private readonly command: Command,
    private readonly stdio: Stdio,
    private readonly reporter: Reporter,
  ) {}

  async process(file: string): Promise<void> {
    const { command, reporter } = this;
    let name = file === '-' ? 'stdin' : file;
    reporter.startFile();
    try {
      if (file === '-') return await this.processStdin();
      const withSuffix = file + suffixToWrite(command);
      if (command.action !== 'compress' && !exists(file) && exists(withSuffix)) name = withSuffix;
      await this.processFile(name);
    } catch (error) {
      if (hasCode(error, 'EPIPE')) throw error;
      reporter.error(`${name}: ${describeError(error)}`);
    }
  }

  private async processStdin(): Promise<void> {
    const { command, stdio } = this;
    if (command.action !== 'compress' && stdio.isTerminal.input && !command.force) {
      throw new Error('compressed data not read from a terminal; use -f to force it');
    }
    await this.stream({ name: 'stdin', chunks: stdio.input() });
  }

  private async processFile(name: string): Promise<void> {
    const { command, reporter } = this;
    const isInPlace = !command.toStdout && (command.action === 'compress' || command.action === 'decompress');
    if (isInPlace && !command.force && lstatSync(name).isSymbolicLink())
      throw new Error('is a symbolic link; use -f to follow it');
    const found = statSync(name);
    if (found.isDirectory()) return reporter.warn(`${name} is a directory -- ignored`);
    if (isInPlace && !found.isFile()) return reporter.warn(`${name} is not a directory or a regular file -- ignored`);
    if (isInPlace && found.nlink > 1 && !command.force) return reporter.warn(`${name} has other links -- unchanged`);
    const target = isInPlace ? this.targetFor(name) : '';
    if (target === undefined) return;

    const fd = openSync(name, 'r');
    const input = { name, stats: fstatSync(fd), chunks: readChunks(fd) };
    try {
      await (isInPlace ? this.replace(input, target) : this.stream(input));
    } finally {
      closeSync(fd);
    }
  }

  /** The output's path by the input's name, or `undefined` after saying why there is none. */
  private targetFor(name: string): string | undefined {
    const { command, reporter } = this;
    const known = recognise(name, command);
    if (command.action === 'compress') {
      const suffix = suffixToWrite(command);
      const looksCompressed = known && (known.format === (command.format ?? 'gzip') || known.suffix === suffix);
      if (command.force || !looksCompressed) return name + suffix;
      reporter.note(`${name} already has ${known.suffix} suffix -- unchanged`);
    } else if (known) return known.plainPath;
    else if (command.verbosity !== 'quiet') reporter.warn(`${name}: unknown suffix -- ignored`);
    return undefined;
  }

  /** Tests, lists, or writes to standard output. */
  private async stream(input: Input): Promise<void> {
    const { command, stdio, reporter } = this;
    const { action } = command;
    if (action === 'compress' && stdio.isTerminal.output && !command.force) {
      throw new Error('compressed data not written to a terminal; use -f to force it');
    }
    let crc = 0;
    const result = await convert(input, command, reporter, async (bytes): Promise<void> => {
      if (action === 'list') crc = crc32(bytes, crc);
      else if (action !== 'test') await writeFully(stdio.outputFd, bytes);
    });
    if (action !== 'list')
      return reporter.summary(input.name, result.plain, result.compressed, action === 'test' ? ' OK' : '');
    const byName = input.stats ? (recognise(input.name, command)?.plainPath ?? input.name) : 'stdout';
    const { path, mtime } = this.restored(input, result, byName);
    this.listed.push({ ...result, name: path, crc, mtime: new Date(mtime * 1000) });
  }

  /** The input goes only once the output is complete, on the disk, and under its own name. */
  private async replace(input: Input & { stats: Stats }, target: string): Promise<void> {
    const { command, reporter } = this;
    const { name, stats } = input;
    const refuse = (path: string): void => reporter.warn(`${path} already exists; not overwritten`);
    const mayBeRenamed = command.action === 'decompress' && command.usesName;
    if (!mayBeRenamed && !command.force && exists(target)) return refuse(target);

    const output = new PendingFile(target);
    try {
      const result = await convert(input, command, reporter, (bytes) => writeFully(output.fd, bytes));
      const { path, mtime } = this.restored(input, result, target);
      if (exists(path) && isSameFile(lstatSync(path), lstatSync(name)))
        throw new Error('the output would replace the input');
      if (!output.commit(path, stats, mtime, command.force)) return refuse(path);

      const { size, mtimeMs } = statSync(name);
      const hasChanged = size !== stats.size || mtimeMs !== stats.mtimeMs;
      if (hasChanged) reporter.warn(`${name} changed while it was read -- kept`);
      // Trailing bytes are in no output, so their file stays.
      const keeps = command.keep || hasChanged || result.hasTrailingData;
      if (!keeps) unlinkSync(name);
      reporter.summary(name, result.plain, result.compressed, ` -- ${keeps ? 'created' : 'replaced with'} ${path}`);
    } finally {
      output.dispose();
    }
  }

  /** The output's path and time: with `-N`, from the header where it has them. */
  private restored({ name, stats }: Input, { header }: Conversion, target: string): { path: string; mtime: number } {
    const stored = this.command.usesName ? header : undefined;
    return { path: storedPath(name, stored?.filename) ?? target, mtime: stored?.mtime || (stats?.mtimeMs ?? 0) / 1000 };
  }
}

function isSameFile(first: Stats, second: Stats): boolean {
  return first.ino === second.ino && first.dev === second.dev;
}

/** No read is under way between chunks, so the descriptor can be closed whenever iteration stops. */
async function* readChunks(fd: number): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(READ_SIZE);
  const readAsync = promisify(read);
  for (let count; (count = (await readAsync(fd, buffer, 0, buffer.length, null)).bytesRead);)
    yield buffer.subarray(0, count);
}
