import { kernelError } from '../base/errors.js';
import { allocateHits, input, scratch } from '../buffers/scratch.js';
import { environmentVariable, node, probe, readText } from './host.js';

/** Kernel groups by name, for each instruction set that this processor runs, fastest first. */
export type InstructionSets = Partial<Record<string, Record<string, unknown>>>;

export interface Addon {
  readonly sets: InstructionSets;
  /** Why there are none. */
  readonly reason?: string;
}

interface AddonModule {
  exports: { attach(host: object): InstructionSets };
}

/** That of package.json. An addon serves only the code that it was released with. */
export const VERSION = '0.1.0';

/** From this file to the package's folder. scripts/bundle.js rewrites it. */
const TO_PACKAGE = '../../../..';

function usesMusl(host: NodeJS.Process): boolean {
  const libraries = readText('/proc/self/maps');
  if (libraries) return !/\/libc(\.so\.6|-2\.\d+\.so)/.test(libraries);
  // Slower, but it needs no /proc.
  const report = probe(() => host.report.getReport()) as { header?: object } | undefined;
  return report?.header !== undefined && !('glibcVersionRuntime' in report.header);
}

/** The folder under prebuilds/ that holds the addon for this process. */
export function prebuildName(host: NodeJS.Process): string {
  return `${host.platform}-${host.arch}${host.platform === 'linux' && usesMusl(host) ? '-musl' : ''}`;
}

/** This package's folder; or, from within a program's bundle, an install of it near that. */
function findPackage(host: NodeJS.Process): string | undefined {
  const path = host.getBuiltinModule('node:path');
  // A CommonJS bundle has no `import.meta.url`.
  const file =
    probe(() => host.getBuiltinModule('node:url').fileURLToPath(import.meta.url)) ??
    host.argv[1] ??
    '';
  const folders = [path.resolve(file, TO_PACKAGE)];
  for (let at = path.resolve(file); at !== path.dirname(at); at = path.dirname(at))
    folders.push(path.join(path.dirname(at), 'node_modules/orthant'));
  return folders.find((folder) => {
    const manifest = probe(
      () =>
        JSON.parse(readText(path.join(folder, 'package.json')) ?? '') as Record<string, unknown>,
    );
    return manifest?.name === 'orthant' && manifest.version === VERSION;
  });
}

/** A build made on this machine comes before a prebuilt one. */
function candidates(host: NodeJS.Process): string[] {
  const path = host.getBuiltinModule('node:path');
  const given = environmentVariable('ORTHANT_ADDON');
  if (given) return [path.resolve(given)];
  const folder = findPackage(host);
  if (folder === undefined)
    throw new Error('the files of the package are out of reach, as in a bundle or a sandbox');
  const places = ['build-dev/Release', 'build/Release', `prebuilds/${prebuildName(host)}`];
  return places
    .map((place) => path.join(folder, place, 'orthant.node'))
    .filter((file) => host.getBuiltinModule('node:fs').existsSync(file));
}

/** Deno frees the memory of a terminated worker while background jobs are still using it. */
function mayUseBackground(host: NodeJS.Process): boolean {
  if (host.versions.deno === undefined) return true;
  return (
    !('WorkerGlobalScope' in globalThis) &&
    host.getBuiltinModule('node:worker_threads').isMainThread
  );
}

function load(host: NodeJS.Process): Addon {
  const failures: string[] = [];
  for (const file of candidates(host)) {
    try {
      const module = { exports: {} } as AddonModule;
      host.dlopen(module, file);
      const { ids, distances } = scratch;
      const sets = module.exports.attach({
        input,
        ids,
        distances,
        allocateHits,
        makeError: kernelError,
        mayUseBackground: mayUseBackground(host),
      });
      if (Object.keys(sets).length > 0) return { sets };
      failures.push(`${file} was built for another processor`);
    } catch (error) {
      failures.push((error as Error).message);
    }
  }
  const reason =
    failures.length > 0
      ? `the addon did not load (${failures.join('; ')})`
      : `there is no addon for ${prebuildName(host)}`;
  return { sets: {}, reason };
}

export function loadAddon(): Addon {
  if (node === undefined) return { sets: {}, reason: 'addons load only in Node 20.19 or later' };
  try {
    return load(node);
  } catch (error) {
    return { sets: {}, reason: `the addon could not be located (${(error as Error).message})` };
  }
}
