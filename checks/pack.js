// Packs once for all check files, because packing builds the package anew.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run, tarballIn } from './install.js';

export function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'flate2-tarball-'));
  run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  process.env.FLATE2_TARBALL = tarballIn(folder);
  return () => rmSync(folder, { recursive: true });
}
