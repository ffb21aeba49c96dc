import { allocate } from '../deflate/slab.js';
import { deflaterLayout, Encoder } from '../frame/encoder.js';
import type { AllocatorOption, DeflateOptions, Format } from '../frame/options.js';
import { RAW_WRITER } from '../frame/raw.js';
import { type GzipOptions, GzWriter } from '../gz/writer.js';
import { checkChoice, checkObject } from '../io/arguments.js';
import { ZlibWriter } from '../zlib/writer.js';

export type EncoderOptions = DeflateOptions & AllocatorOption;
export type GzEncoderOptions = GzipOptions & AllocatorOption;

export function createEncoder(format: Format, options: EncoderOptions & GzEncoderOptions = {}): Encoder {
  checkChoice(format, 'format', ['raw', 'zlib', 'gzip']);
  const { header, allocator } = checkObject(options, 'options');
  const frame = format === 'gzip' ? new GzWriter(header) : format === 'zlib' ? new ZlibWriter() : RAW_WRITER;
  return new Encoder(frame, options, allocator && allocate(deflaterLayout(options), allocator));
}
