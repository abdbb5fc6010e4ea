import { kernelError } from '../base/errors.js';
import { allocateHits, input, scratch } from '../buffers/scratch.js';
import { node } from './host.js';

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

/** A build made on this machine comes before a prebuilt one. */
function candidates(host: NodeJS.Process): string[] {
  if (host.env.ORTHANT_ADDON)
    return [host.getBuiltinModule('node:path').resolve(host.env.ORTHANT_ADDON)];
  const files = [
    'build-dev/Release/orthant.node',
    'build/Release/orthant.node',
    `prebuilds/${host.platform}-${host.arch}/orthant.node`,
  ];
  const root = '../../../';
  return files.map((file) =>
    host.getBuiltinModule('node:url').fileURLToPath(new URL(root + file, import.meta.url)),
  );
}

function load(host: NodeJS.Process): Addon {
  const failures: string[] = [];
  for (const file of candidates(host)) {
    if (!host.getBuiltinModule('node:fs').existsSync(file)) continue;
    try {
      const module = { exports: {} } as AddonModule;
      host.dlopen(module, file);
      const { ids, distances } = scratch;
      return {
        sets: module.exports.attach({
          input,
          ids,
          distances,
          allocateHits,
          makeError: kernelError,
        }),
      };
    } catch (error) {
      failures.push((error as Error).message);
    }
  }
  const reason =
    failures.length > 0
      ? `the addon did not load (${failures.join('; ')})`
      : `there is no addon for ${host.platform}-${host.arch}`;
  return { sets: {}, reason };
}

export function loadAddon(): Addon {
  if (node === undefined) return { sets: {}, reason: 'addons load only in Node 20.19 or later' };
  try {
    return load(node);
  } catch (error) {
    // A CommonJS bundle has no `import.meta.url` to look from.
    return { sets: {}, reason: `the addon could not be located (${(error as Error).message})` };
  }
}
