import { checkDistance } from '../../core/base/checks.js';
import { typeError } from '../../core/base/errors.js';
import { MAX_INDEX_BYTES, MAX_RESULTS } from '../../core/base/limits.js';
import type { AllocateLists } from '../../core/buffers/lists.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Header, HEADER_BYTES } from '../../core/bytes/header.js';
import { CACHE_LINE, floatsFor, measure, Sections } from '../../core/bytes/sections.js';
import type { Rows } from '../../core/input/rows.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildSettings, runBuild } from '../../core/stored/build.js';
import type { Recipe } from '../../core/stored/making.js';
import { kdTreeFallback } from '../kdtree/index.js';
import { planLattice } from './capt-lattice.js';
import {
  boxOfTree,
  CAPT_FIELDS,
  type CaptFields,
  CaptLayout,
  MAX_CELL_AXES,
} from './capt-layout.js';
import { cloudHeader, COLLIDER_OPTIONS, readCloud, readRadii } from './cloud.js';
import { captFallback } from './fallback/kernels.js';
import { writeFields } from './fields.js';
import type { ColliderOptions } from './types.js';

/** Options of a {@link Capt}. */
export interface CaptOptions extends ColliderOptions {
  radiusRange: readonly [min: number, max: number];
  /**
   * A ceiling on `byteLength`. Cells that do not fit are left to a slower search, and the points
   * are stored whatever it is. Default: 16 MB plus 600 bytes a point, and at most 512 MB more
   * than the points themselves.
   */
  maxBytes?: number;
}
const NO_CELLS = { scale: 0, slack: 0, detail: 0, depth: 0, cellCount: 0, listWords: 0 };

function readMaxBytes(asked: unknown, { size, dimensions, precision }: Header): number {
  if (asked !== undefined) return checkDistance(asked, 'maxBytes');
  const pointBytes = size * dimensions * floatsFor(precision).BYTES_PER_ELEMENT;
  return Math.min(16e6 + 600 * size, 512e6 + pointBytes);
}

function bytesFor(header: Header, fields: CaptFields): number {
  return measure((sections) => new CaptLayout(header, fields, sections));
}

/** Completes `draft`, which has only its tree. The result is a new block if there are cells. */
function addCells(
  draft: Block,
  fields: CaptFields,
  { backend, shared, async }: BuildSettings,
  threads: number,
): MaybePromise<Block> {
  const { header, bytes } = draft;
  const index = new CaptLayout(header, fields, new Sections(bytes));
  index.box.set(boxOfTree(index.tree));
  const spareLines = (Math.min(fields.maxBytes, MAX_INDEX_BYTES) - bytes.length) / CACHE_LINE;
  const maxWords = Math.min(MAX_RESULTS, (Math.floor(spareLines) * CACHE_LINE) / 4);
  const wanted = header.size > 0 && header.dimensions <= MAX_CELL_AXES && maxWords > 0;
  const planned = {
    ...fields,
    ...(wanted && planLattice(index, maxWords / 4 / (header.dimensions + 2))),
  };
  writeFields(bytes, CAPT_FIELDS, planned);
  if (!wanted) return shared ? draft.copy(true) : draft;

  let block: Block;
  const allocate: AllocateLists = (listWords) => {
    block = Block.allocate(header, bytesFor(header, { ...planned, listWords }), backend, shared);
    block.bytes.set(bytes.subarray(HEADER_BYTES), HEADER_BYTES);
    const { words } = new CaptLayout(header, { ...planned, listWords }, new Sections(block.bytes));
    return { offsets: new Uint32Array(4), ids: words };
  };
  return after(
    backend.kernel(captFallback).buildCells(bytes, maxWords, threads, allocate, async),
    ({ offsets: [, firstLink, firstList, total] }) => {
      const counts = { cellCount: firstList - firstLink, listWords: total - firstList };
      writeFields(block.bytes, CAPT_FIELDS, { ...planned, ...counts });
      return block;
    },
  );
}

function build(
  data: Rows,
  options: CaptOptions | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  if (options?.radiusRange === undefined) {
    throw typeError(
      'ERR_MISSING_OPTION',
      'a Capt needs the radiusRange option: the least and greatest radius that it should be fast for',
    );
  }
  const header = cloudHeader('Capt', data, options);
  const maxBytes = readMaxBytes(options.maxBytes, header);
  const fields = { ...readRadii(options), maxBytes, ...NO_CELLS };
  checkIndexBytes(bytesFor(header, fields));
  const points = readCloud(data, header, settings);
  // A point costs about five times as much here as in a k-d tree.
  return runBuild(settings, 5 * header.size, (threads) => {
    const draft = Block.allocate(header, bytesFor(header, fields), settings.backend);
    const tree = settings.backend
      .kernel(kdTreeFallback)
      .build(draft.bytes, points, threads, settings.async);
    return after(tree, () => addCells(draft, fields, settings, threads));
  });
}

export const recipe: Recipe<Rows, CaptOptions> = {
  kind: 'Capt',
  buildOptions: [...COLLIDER_OPTIONS, 'maxBytes'],
  build,
};
