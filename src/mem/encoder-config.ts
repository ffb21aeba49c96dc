import { DEFAULT_MEM_LEVEL, geometryOf, MAX_MEM_LEVEL } from '../deflate/encode/geometry.js';
import { Level, type Settings, settingsFor } from '../deflate/encode/levels.js';
import type { EncoderConfig } from '../frame/encoder.js';
import {
  type AllocatorOption,
  copyDictionary,
  type DeflateOptions,
  type ForeignOptions,
  type Format,
  refuseForeign,
  refuseGzipDictionary,
  windowSizeOf,
} from '../frame/options.js';
import { type GzipOptions, headerTemplate } from '../gz/framer.js';
import { checkBoolean, checkChoice, checkInteger, checkObject } from '../io/arguments.js';

/** For raw and zlib encoders that keep state between calls. */
export type EncoderOptions = DeflateOptions & AllocatorOption;
/** For gzip encoders that keep state between calls. */
export type GzEncoderOptions = GzipOptions & AllocatorOption;

const FOREIGN: ForeignOptions = { to: 'the bytes', out: 'output', info: 'Compress', raw: 'deflateRaw', gzip: 'gzip' };
const FOREIGN_TO_GZIP: ForeignOptions = {
  filename: 'header: { filename }',
  comment: 'header: { comment }',
  mtime: 'header: { mtime }',
};
const FORMATS: readonly Format[] = ['raw', 'zlib', 'gzip'];

export function settingsOf({ level = Level.Default, strategy = 'default' }: DeflateOptions): Settings {
  return settingsFor(level, strategy);
}

/** Every entry point that compresses turns its caller's options into a config here, and passes that down. */
export function encoderConfig(format: Format, options: DeflateOptions & GzipOptions = {}): EncoderConfig {
  const isGzip = checkChoice(format, 'format', FORMATS) === 'gzip';
  refuseForeign(checkObject(options, 'options'), FOREIGN, format);
  if (isGzip) refuseForeign(options, FOREIGN_TO_GZIP);
  const { memLevel = DEFAULT_MEM_LEVEL, rsyncable = false } = options;
  const dictionary = copyDictionary(options.dictionary);
  if (isGzip && dictionary) refuseGzipDictionary();
  return {
    format,
    settings: settingsOf(options),
    geometry: geometryOf(windowSizeOf(options), checkInteger(memLevel, 'memLevel', 1, MAX_MEM_LEVEL)),
    dictionary,
    rsyncable: checkBoolean(rsyncable, 'rsyncable'),
    header: isGzip ? headerTemplate(options.header) : [],
  };
}
