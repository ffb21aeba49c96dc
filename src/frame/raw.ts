import type { FrameReader } from './decoder.js';
import type { FrameWriter } from './encoder.js';

// Raw DEFLATE has no frame: no header, no checksum, no trailer.

export const RAW_READER: FrameReader = {
  format: 'raw',
  trailerLength: 0,
  reset: (): void => {},
  readHeader: (): boolean => true,
  chooseDictionary: (offered: Uint8Array | undefined): Uint8Array | undefined => offered,
  update: (): void => {},
  checkTrailerWord: (): void => {},
};

export const RAW_WRITER: FrameWriter = {
  format: 'raw',
  reset: (): void => {},
  noteDictionary: (): void => {},
  header: (): number[] => [],
  update: (): void => {},
  trailer: (): number[] => [],
};
