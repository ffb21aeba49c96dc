import { allocate } from '../slab.js';
import { Deflater } from './deflater.js';
import type { Settings } from './levels.js';

/** The deflater of the stream that finished last. Reusing it saves the memory's set-up, and keeps `active` constant. */
let spare: Deflater | undefined;

/** A deflater at the start of a stream. */
export function takeDeflater(windowSize: number, memLevel: number, settings: Settings): Deflater {
  const deflater =
    spare?.window.size === windowSize && spare.memLevel === memLevel
      ? spare
      : allocate((slab) => new Deflater(slab, windowSize, memLevel, settings, true));
  if (deflater === spare) spare = undefined;
  deflater.configure(settings);
  deflater.requested = settings;
  deflater.reset();
  return deflater;
}

/** The caller must not use it again. */
export function giveBackDeflater(deflater: Deflater): void {
  deflater.parser.dropReserve();
  spare = deflater;
}
