import { OwnResources } from '../deflate/encode/own-resources.js';
import type { Resources } from '../deflate/encode/resources.js';
import { Encoder, type Framer } from '../frame/encoder.js';
import type { AllocatorOption, DeflateOptions, Format } from '../frame/options.js';
import { RAW_FRAMER } from '../frame/raw.js';
import { GzFramer, type GzHeaderOptions, type GzipOptions } from '../gz/framer.js';
import { checkChoice, checkObject } from '../io/arguments.js';
import { ZlibFramer } from '../zlib/framer.js';

/** For raw and zlib encoders that keep state between calls. */
export type EncoderOptions = DeflateOptions & AllocatorOption;
/** For gzip encoders that keep state between calls. */
export type GzEncoderOptions = GzipOptions & AllocatorOption;

export function createFramer(format: Format, header: GzHeaderOptions | undefined): Framer {
  checkChoice(format, 'format', ['raw', 'zlib', 'gzip']);
  return format === 'gzip' ? new GzFramer(header) : format === 'zlib' ? new ZlibFramer() : RAW_FRAMER;
}

export function createEncoder(format: Format, options: EncoderOptions & GzEncoderOptions = {}): Encoder {
  const { header, allocator } = checkObject(options, 'options');
  return new Encoder(
    createFramer(format, header),
    options,
    allocator && ((geometry, settings): Resources => new OwnResources(geometry, settings, allocator)),
  );
}
