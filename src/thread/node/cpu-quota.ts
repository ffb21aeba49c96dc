import { readFileSync } from 'node:fs';
import { posix } from 'node:path';

// Linux limits a container's CPU time through its control group. Node 20 counts the machine's cores regardless.

/** Empty if the file is missing or may not be read, as on other systems. */
function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Both versions give microseconds of CPU time per period. For no limit, version 1 says -1 and version 2 says "max". */
function quotaOf(folder: string, isVersion2: boolean): number {
  const [quota, period] = isVersion2
    ? readText(`${folder}/cpu.max`).split(' ')
    : [readText(`${folder}/cpu.cfs_quota_us`), readText(`${folder}/cpu.cfs_period_us`)];
  const cores = Number(quota) / Number(period);
  return cores > 0 ? cores : Infinity;
}

/** The folders of the process's group and of the groups above it, as far as `mountPoint` shows them. */
function foldersOf(group: string, mountedGroup: string, mountPoint: string): string[] {
  const names = posix.relative(mountedGroup, group).split('/').filter(Boolean);
  if (names[0] === '..') return [mountPoint];
  return [mountPoint, ...names.map((_, index) => posix.join(mountPoint, ...names.slice(0, index + 1)))];
}

/** How many cores the process's quota can keep busy, rounded up, or `Infinity`. `proc` describes the process. */
export function readCpuQuota(proc: string = '/proc/self'): number {
  const groups = readText(`${proc}/cgroup`);
  let cores = Infinity;
  for (const line of readText(`${proc}/mountinfo`).split('\n')) {
    const [mount, fileSystem = ''] = line.split(' - ');
    const [type, , options = ''] = fileSystem.split(' ');
    const isVersion2 = type === 'cgroup2';
    if (!isVersion2 && !(type === 'cgroup' && options.split(',').includes('cpu'))) continue;
    // A line of `groups` is "number:controllers:path", and version 2 names no controllers.
    const group = (isVersion2 ? /^0::(.*)/m : /^\d+:(?:\w+,)*cpu(?:,\w+)*:(.*)/m).exec(groups)?.[1] ?? '/';
    const [mountedGroup, mountPoint] = mount.split(' ').slice(3).map(unescapeField);
    for (const folder of foldersOf(group, mountedGroup, mountPoint))
      cores = Math.min(cores, quotaOf(folder, isVersion2));
  }
  return Math.ceil(cores);
}

/** The table of mounts writes spaces and backslashes in octal. */
function unescapeField(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}
