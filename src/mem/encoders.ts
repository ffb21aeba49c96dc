import { OwnResources } from '../deflate/encode/own-resources.js';
import type { Resources } from '../deflate/encode/resources.js';
import { Encoder } from '../frame/encoder.js';
import type { AllocatorOption, DeflateOptions, Format } from '../frame/options.js';
import { RAW_FRAMER } from '../frame/raw.js';
import { GzFramer, type GzipOptions } from '../gz/framer.js';
import { checkChoice, checkObject } from '../io/arguments.js';
import { ZlibFramer } from '../zlib/framer.js';

/** For raw and zlib encoders that keep state between calls. */
export type EncoderOptions = DeflateOptions & AllocatorOption;
/** For gzip encoders that keep state between calls. */
export type GzEncoderOptions = GzipOptions & AllocatorOption;

export function createEncoder(format: Format, options: EncoderOptions & GzEncoderOptions = {}): Encoder {
  checkChoice(format, 'format', ['raw', 'zlib', 'gzip']);
  const { header, allocator } = checkObject(options, 'options');
  const frame = format === 'gzip' ? new GzFramer(header) : format === 'zlib' ? new ZlibFramer() : RAW_FRAMER;
  return new Encoder(
    frame,
    options,
    allocator && ((geometry, settings): Resources => new OwnResources(geometry, settings, allocator)),
  );
}
