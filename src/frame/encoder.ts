import { Cutter } from '../deflate/encode/cutter.js';
import { Deflater } from '../deflate/encode/deflater.js';
import { DEFAULT_MEM_LEVEL, type Geometry, geometryOf, MAX_MEM_LEVEL } from '../deflate/encode/geometry.js';
import { Level, type Settings, settingsFor } from '../deflate/encode/levels.js';
import { type Resources, sharedResources } from '../deflate/encode/resources.js';
import { checkBoolean, checkInteger, checkObject } from '../io/arguments.js';
import { checkUninterrupted, type Codec, Flush, Stop, type Transfer } from '../io/codec.js';
import { FlateError } from '../io/error.js';
import { type Lifetime, succeed } from '../io/lifetime.js';
import {
  checkEncoderOptions,
  copyDictionary,
  type DeflateOptions,
  type Format,
  refuseGzipDictionary,
  windowSizeOf,
} from './options.js';

/** Writes what a format puts around the DEFLATE data. */
export interface Framer {
  readonly format: Format;
  reset(): void;
  noteDictionary(dictionary: Uint8Array): void;
  header(settings: Settings, windowSize: number): number[];
  /** Accounts for input bytes. */
  account(bytes: Uint8Array): void;
  trailer(totalIn: number): number[];
}

export const enum EncoderPhase {
  Fresh,
  Body,
  /** All input is in and the end was asked for. */
  Finishing,
  Trailer,
}

export function settingsOf(options: DeflateOptions): Settings {
  const { level = Level.Default, strategy = 'default' } = checkObject(options, 'options');
  return settingsFor(level, strategy);
}

export function geometryFor(options: DeflateOptions): Geometry {
  const { memLevel = DEFAULT_MEM_LEVEL } = options;
  return geometryOf(windowSizeOf(options), checkInteger(memLevel, 'memLevel', 1, MAX_MEM_LEVEL));
}

export function cutterFor({ rsyncable = false }: DeflateOptions): Cutter | undefined {
  return checkBoolean(rsyncable, 'rsyncable') ? new Cutter() : undefined;
}

/** The one encoder: header, body and trailer, for whichever format `frame` writes. */
export class Encoder implements Codec {
  totalIn: number = 0;
  totalOut: number = 0;
  lifetime: Lifetime = { isOver: false };
  phase: EncoderPhase = EncoderPhase.Fresh;
  /** The header or trailer being written, and how much of it is out. */
  frameBytes: number[] = [];
  frameWritten: number = 0;

  /** What the options or the last change of level asked for. */
  settings: Settings;

  readonly deflater: Deflater;
  /** Whether to hold on to the history at the stream's end. */
  keepsMemory: boolean = false;

  private isRunning: boolean = false;
  private readonly presetDictionary: Uint8Array | undefined;

  constructor(
    readonly frame: Framer,
    options: DeflateOptions,
    resourcesFor: (geometry: Geometry, settings: Settings) => Resources = sharedResources,
  ) {
    checkEncoderOptions(options, frame.format);
    this.settings = settingsOf(options);
    this.presetDictionary = copyDictionary(options.dictionary);
    const geometry = geometryFor(options);
    this.deflater = new Deflater(resourcesFor(geometry, this.settings), geometry, this.settings, cutterFor(options));
    this.reset();
  }

  release(): void {
    this.deflater.release();
  }

  configure(settings: Settings): void {
    this.deflater.configure(settings);
    this.settings = settings;
  }

  /** As in zlib, a flush with nothing new before it is repeated only after a call with a weaker `flush`. */
  weakenFlush(flush: Flush): void {
    this.deflater.weakenFlush(flush);
  }

  reset(): void {
    this.totalIn = this.totalOut = 0;
    this.phase = EncoderPhase.Fresh;
    this.isRunning = false;
    this.lifetime = succeed(this.lifetime);
    this.queue([]);
    this.frame.reset();
    this.deflater.reset();
    if (this.presetDictionary) this.setDictionary(this.presetDictionary);
  }

  /** Before the stream starts, replaces any earlier dictionary. A raw stream can also take more after a flush. */
  setDictionary(dictionary: Uint8Array): void {
    const { frame } = this;
    if (frame.format === 'gzip') refuseGzipDictionary();
    if (this.phase === EncoderPhase.Fresh) this.deflater.window.dropHistory();
    else if (frame.format !== 'raw' || this.phase !== EncoderPhase.Body || this.deflater.heldBytes()) {
      throw new TypeError('a dictionary must be set before the stream starts or, if it is raw, after a flush');
    }
    frame.noteDictionary(dictionary);
    this.deflater.addHistory(dictionary);
  }

  run(io: Transfer, flush: Flush): Stop {
    if (this.phase >= EncoderPhase.Finishing && io.read < io.input.length) {
      throw new FlateError('FINISHED', 'the stream is finished: reset the encoder to write another', this.totalIn);
    }
    checkUninterrupted(this.isRunning);
    this.isRunning = true;
    const { written } = io;
    const stop = this.advance(io, this.phase >= EncoderPhase.Finishing ? Flush.Finish : flush);
    this.totalOut += io.written - written;
    this.isRunning = false;
    return stop;
  }

  private advance(io: Transfer, flush: Flush): Stop {
    const { frame } = this;
    if (this.phase === EncoderPhase.Fresh) {
      this.queue(frame.header(this.settings, this.deflater.window.size));
      this.phase = EncoderPhase.Body;
    }
    if (this.phase !== EncoderPhase.Trailer) {
      if (!this.writeFrame(io)) return Stop.NeedOutput;
      const start = io.read;
      const stop = this.deflater.run(io, flush);
      if (io.read > start) frame.account(io.input.subarray(start, io.read));
      this.totalIn += io.read - start;
      if (flush === Flush.Finish && io.read === io.input.length) this.phase = EncoderPhase.Finishing;
      if (stop !== Stop.End) return stop;
      this.queue(frame.trailer(this.totalIn));
      this.phase = EncoderPhase.Trailer;
      if (!this.keepsMemory) this.release();
    }
    return this.writeFrame(io) ? Stop.End : Stop.NeedOutput;
  }

  private queue(bytes: number[]): void {
    this.frameBytes = bytes;
    this.frameWritten = 0;
  }

  /** Returns whether all of the queued header or trailer is out. */
  private writeFrame(io: Transfer): boolean {
    while (this.frameWritten < this.frameBytes.length) {
      if (io.written === io.output.length) return false;
      io.output[io.written++] = this.frameBytes[this.frameWritten++];
    }
    return true;
  }
}
