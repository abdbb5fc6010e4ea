// The ways in which an index comes to be. Each ends in the class's constructor, with `Parts`.

import { selectBackend } from '../backend/backend.js';
import { warnOnce } from '../backend/host.js';
import { checkFlag, checkOptions } from '../base/checks.js';
import { Block } from '../bytes/block.js';
import { type Kind, savedOnEllipsoid } from '../bytes/header.js';
import { checkValueCount, readValues } from '../input/values.js';
import type { AsyncOptions } from '../scheduling/batch.js';
import { after, checkSignal, checkThreads, type MaybePromise } from '../scheduling/jobs.js';
import type { BuildOptions, BuildSettings, OpenOptions } from './build.js';
import { Parts, type StoredIndex } from './stored-index.js';

type CommonOptions = BuildOptions & AsyncOptions & { values?: ArrayLike<unknown>; earth?: unknown };
type Constructor<Index, Items> = new (parts: Parts<Items>) => Index;

/** What sets the making of one class apart. */
export interface Recipe<Data, Options, Items = unknown> {
  readonly kind: Kind;
  /** The names of all options of the constructor. */
  readonly buildOptions: readonly string[];
  /** The names of the options of `fromBytes` that `restore` reads. */
  readonly savedOptions?: readonly string[];
  /** Checks the data and the class's own options, and copies what a background build will need. */
  build(
    data: Data,
    options: Options | undefined,
    settings: BuildSettings,
  ): MaybePromise<Block | Parts<Items>>;
}

function build<Data, Options extends CommonOptions, Items>(
  recipe: Recipe<Data, Options, Items>,
  data: Data,
  options: Options | undefined,
  async: boolean,
): MaybePromise<Parts<Items>> {
  checkOptions(options, async ? [...recipe.buildOptions, 'signal'] : recipe.buildOptions);
  const settings = {
    backend: selectBackend(options?.backend),
    threads: checkThreads(options?.threads),
    shared: checkFlag(options?.shared, 'shared', false),
    async: checkSignal(options?.signal) ?? async,
  };
  const values = readValues(options?.values);
  return after(recipe.build(data, options, settings), (built) => {
    const parts = built instanceof Block ? new Parts<Items>(built) : built;
    parts.threads = settings.threads;
    parts.onEllipsoid = options?.earth !== undefined;
    parts.values = checkValueCount(values, parts.size);
    return parts;
  });
}

/** For a constructor: builds the caller's data, or passes finished parts through. */
export function partsFor<Data, Options extends CommonOptions, Items>(
  recipe: Recipe<Data, Options, Items>,
  source: NoInfer<Data | Parts<Items>>,
  options: NoInfer<Options> | undefined,
): Parts<Items> {
  return source instanceof Parts ? source : (build(recipe, source, options, false) as Parts<Items>);
}

/** For `buildAsync`. */
export async function buildInBackground<Index, Data, Options extends CommonOptions, Items>(
  Class: Constructor<Index, Items>,
  recipe: Recipe<Data, Options, Items>,
  data: NoInfer<Data>,
  options: NoInfer<Options> | undefined,
): Promise<Index> {
  return new Class(await build(recipe, data, options, true));
}

/** For `fromBytes`. */
export function openSaved<Index extends StoredIndex, Items>(
  Class: Constructor<Index, Items>,
  { kind, savedOptions = [] }: Pick<Recipe<never, never>, 'kind' | 'savedOptions'>,
  bytes: unknown,
  options: (OpenOptions & { earth?: unknown }) | undefined,
): Index {
  checkOptions(options, ['backend', ...savedOptions]);
  const parts = new Parts<Items>(Block.open(bytes, kind, selectBackend(options?.backend)));
  parts.onEllipsoid = options?.earth !== undefined;
  const index = new Class(parts);
  index.validate();
  index.restore?.(options ?? {});
  if (savedOnEllipsoid(parts.block.bytes) && !parts.onEllipsoid) {
    warnOnce(
      'ORTHANT_EARTH',
      `This ${kind} was saved with the earth option and opened without it, so it measures on the sphere, ` +
        "and its answers may differ. Pass { earth: wgs84 }, from 'orthant/wgs84', to fromBytes.",
    );
  }
  return index;
}
