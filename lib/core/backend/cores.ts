import { MAX_THREADS } from '../base/limits.js';
import { environmentVariable, node, probe, readText, warnOnce } from './host.js';

/** The cores' worth of time that Linux control groups allow this process, as in a container. */
export function cpuQuota(read: (path: string) => string | undefined): number {
  let quota = Infinity;
  for (const line of read('/proc/self/cgroup')?.split('\n') ?? []) {
    const [, controllers, path] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
    const isUnified = controllers === '';
    if (!isUnified && !controllers?.split(',').includes('cpu')) continue;
    // Each group above limits it too, and a container sees its own group as the top one.
    for (let names = path.split('/'); names.length > 0; names = names.slice(0, -1)) {
      const group = `/sys/fs/cgroup${isUnified ? '' : '/cpu'}${names.join('/')}`;
      const [time, period] = isUnified
        ? (read(`${group}/cpu.max`)?.split(' ') ?? [])
        : [read(`${group}/cpu.cfs_quota_us`), read(`${group}/cpu.cfs_period_us`)];
      const share = Number(time) / Number(period);
      if (share > 0) quota = Math.min(quota, share);
    }
  }
  return quota;
}

function countCores(): number {
  const asked = environmentVariable('ORTHANT_THREADS');
  if (asked) {
    if (/^[1-9]\d*$/.test(asked)) return Math.min(Number(asked), MAX_THREADS);
    warnOnce(
      'ORTHANT_THREADS',
      `ORTHANT_THREADS must be a whole number of 1 or more, so "${asked}" is ignored.`,
    );
  }
  const cores = probe(() => node?.getBuiltinModule('node:os').availableParallelism()) ?? 1;
  const allowed = node?.platform === 'linux' ? Math.ceil(cpuQuota(readText)) : cores;
  return Math.max(1, Math.min(cores, allowed, MAX_THREADS));
}

/** How many threads work may take by default, and background work in all. */
export const coreCount = countCores();

/** The threads that Node shares between files, DNS and async addons. */
export const poolSize = Number(environmentVariable('UV_THREADPOOL_SIZE')) || 4;
