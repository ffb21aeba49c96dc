import type { GzHeader } from '../gz/header-fields.js';
import type { StreamCodec } from './stream-codec.js';

export function gzipHeaderOf(codec: StreamCodec): GzHeader | undefined {
  return codec.header;
}
