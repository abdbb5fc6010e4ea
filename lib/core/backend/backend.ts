import { checkChoice } from '../base/checks.js';
import { rangeError } from '../base/errors.js';
import { type Addon, loadAddon } from './addon.js';
import { arrayFallback } from './fallback/kernels.js';
import { environmentVariable, node } from './host.js';
import type { ArrayKernel, Fallback } from './kernel.js';

/** The native instruction sets, and `js` for the pure TypeScript kernels. */
export type BackendName = 'avx2' | 'neon' | 'scalar' | 'js';

/** Which kernels answer queries. */
export interface BackendInfo {
  /** The instruction set, or `js`. */
  readonly name: BackendName;
  /** How many float32 values one instruction handles. */
  readonly lanes: number;
  /** Why no faster backend is in use, where one might have been. */
  readonly reason?: string;
}

const LANES = { avx2: 8, neon: 4, scalar: 1, js: 1 };
const NAMES = Object.keys(LANES) as BackendName[];
const REMEDY =
  'Install Python, make and a C++20 compiler, and run "npx --no orthant-build-addon", or set ORTHANT_ADDON to the path of orthant.node';

export class Backend {
  readonly info: BackendInfo;
  readonly arrays: ArrayKernel;

  constructor(
    name: BackendName,
    private readonly native?: Record<string, unknown>,
    reason?: string,
  ) {
    this.info = Object.freeze({
      name,
      lanes: LANES[name],
      ...(reason !== undefined && { reason }),
    });
    this.arrays = this.kernel(arrayFallback);
  }

  /** The addon's twin of a fallback, or on the `js` backend the fallback itself. */
  kernel<Kernel>({ group, kernel }: Fallback<Kernel>): Kernel {
    return this.native === undefined ? kernel : (this.native[group] as Kernel);
  }
}

let addon: Addon | undefined;
let preferred: Backend | undefined;

function whyMissing(name: BackendName, { sets, reason }: Addon): string {
  if (reason) return `${reason}. ${REMEDY}`;
  if (name === 'scalar')
    return 'the first build of a clone leaves it out. Run "npm run build" in the clone to add it';
  return `this processor runs ${Object.keys(sets).join(' and ')}`;
}

function force(name: BackendName, reason?: string): Backend {
  if (name === 'js') return new Backend(name, undefined, reason);
  addon ??= loadAddon();
  const native = addon.sets[name];
  if (native !== undefined) return new Backend(name, native, reason);
  throw rangeError(
    'ERR_BACKEND_UNAVAILABLE',
    `the ${name} backend cannot run here: ${whyMissing(name, addon)}`,
  );
}

function choose(): Backend {
  const forced = environmentVariable('ORTHANT_BACKEND');
  if (forced) return force(checkChoice(forced, 'ORTHANT_BACKEND', NAMES), 'ORTHANT_BACKEND is set');
  addon ??= loadAddon();
  const [fastest] = Object.keys(addon.sets) as (BackendName | undefined)[];
  if (fastest !== undefined)
    return force(
      fastest,
      fastest === 'scalar' ? 'this processor has neither AVX2 nor NEON' : undefined,
    );
  node?.emitWarning(
    `Orthant is using its slower js backend: ${addon.reason}. ${REMEDY}. ORTHANT_BACKEND=js hides this warning.`,
    { code: 'ORTHANT_JS_FALLBACK' },
  );
  return force('js', addon.reason);
}

export function selectBackend(name?: unknown): Backend {
  return name === undefined ? (preferred ??= choose()) : force(checkChoice(name, 'backend', NAMES));
}

/** The backend that indexes use unless their `backend` option names another. */
export function getBackend(): BackendInfo {
  return selectBackend().info;
}
