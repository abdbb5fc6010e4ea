// The operations that PROJ offers between two systems, and their use on arrays of positions.
import { batchSize } from '../../../core/backend/batch-size.js';
import { type Handle, OUT_TEXT, type Proj } from './library.js';
import { semiAxesOf, unbound } from './objects.js';
import type { System } from './system.js';

/** One side of an operation. */
export type Side = Pick<System, 'horizontal' | 'isSwapped'>;

export interface Operation {
  handle: Handle;
  /** In metres, if it is known. */
  accuracy: number | undefined;
  /** Whether it takes two datums as equal, for want of a transformation between them. */
  isBallpark: boolean;
  /** Whether an equidistant cylindrical projection was moved from the ellipsoid to a sphere. */
  isOnSphere: boolean;
}

export const [FORWARD, INVERSE] = [1, -1];
/** Values of `PROJ_GRID_AVAILABILITY_USE` and `PROJ_SPATIAL_CRITERION`. */
const [WITHOUT_MISSING_GRIDS, WITH_ALL_GRIDS] = [1, 2];
const PARTIAL_INTERSECTION = 1;

/** How many positions go to PROJ at a time. */
export const BATCH = batchSize(4096);
const buffers = new WeakMap<Proj, number>();

/** The address of room for one `PJ_COORD`, and then a batch of positions. */
function bufferOf(proj: Proj): number {
  const address = buffers.get(proj) ?? proj.module._malloc(32 + 16 * BATCH);
  buffers.set(proj, address);
  return address;
}

/** The candidates, best first, that `proj_create_crs_to_crs` would choose among. */
function candidates(proj: Proj, from: Handle, to: Handle, grids: number): Handle | undefined {
  const { context } = proj;
  const factory = proj.call('create_operation_factory_context', context, 0);
  proj.call(
    'operation_factory_context_set_spatial_criterion',
    context,
    factory,
    PARTIAL_INTERSECTION,
  );
  proj.call('operation_factory_context_set_grid_availability_use', context, factory, grids);
  const list = proj.call('create_operations', context, from, to, factory);
  proj.call('operation_factory_context_destroy', factory);
  return proj.own(list, 'list_destroy');
}

/** Whether it needs a grid. PROJ would pass over a missing one in silence if it is marked optional. */
function needsGrid(proj: Proj, operation: Handle): boolean {
  const length = proj.call('coordoperation_get_grid_used_count', proj.context, operation);
  return Array.from({ length }, (_, at) => {
    const wanted = [OUT_TEXT, 0, 0, 0, 0, 0, 0];
    return proj.read<[string]>('coordoperation_get_grid_used', operation, at, ...wanted);
  }).some((grid) => !/^@?null$/.test(grid?.[0] ?? ''));
}

/** Whether a datum grid is registered between two systems. */
export function hasGrid(proj: Proj, from: Side, to: Side): boolean {
  const list = candidates(proj, from.horizontal, to.horizontal, WITH_ALL_GRIDS);
  return proj.items(list).some((operation) => needsGrid(proj, operation));
}

/** PROJ 9.8 moved this projection to the ellipsoid, but the files in use were written on a sphere. */
function withSphericalEqc(proj: Proj, operation: Handle, sides: Side[]): Handle | undefined {
  const pipeline = proj.text('as_proj_string', proj.context, operation, 0, 0) ?? '';
  const changed = pipeline.replace(/(\+inv )?\+proj=eqc\b((?: \+(?!step)\S+)*)/g, (step, off) => {
    const [major, minor] = semiAxesOf(proj, sides[off ? 0 : 1].horizontal) ?? [];
    return major === minor || /\+R=|\+f=0\b/.test(step) ? step : `${step} +R=${major}`;
  });
  return changed === pipeline ? undefined : proj.create('create', changed);
}

function usable(proj: Proj, handle: Handle, sides: Side[]): Operation | undefined {
  const ask = (question: string): number =>
    proj.call(`coordoperation_${question}`, proj.context, handle);
  if (needsGrid(proj, handle) || !ask('is_instantiable')) return undefined;
  const accuracy = ask('get_accuracy');
  const onSphere = withSphericalEqc(proj, handle, sides);
  return {
    handle: onSphere ?? handle,
    accuracy: accuracy < 0 ? undefined : accuracy,
    isBallpark: ask('has_ballpark_transformation') !== 0,
    isOnSphere: onSphere !== undefined,
  };
}

/** Positions are pairs with east first, and at most `BATCH` of them are given at a time. */
export class Operations {
  private constructor(
    private readonly proj: Proj,
    private readonly sides: [from: Side, to: Side],
    private readonly list: Handle,
    /** In the order of the list, without those that cannot be run. */
    readonly all: (Operation | undefined)[],
    /** The number of the one for positions outside the area of each. */
    readonly fallback: number,
  ) {}

  static between(proj: Proj, from: Side, to: Side): Operations | undefined {
    // A definition that names a grid is of use only without it.
    for (const strip of [false, true]) {
      const [source, target] = [from, to].map(({ horizontal }) =>
        strip ? unbound(proj, horizontal) : horizontal,
      );
      const list = candidates(proj, source, target, WITHOUT_MISSING_GRIDS);
      const all = proj.items(list).map((handle) => usable(proj, handle, [from, to]));
      const first = all.findIndex(Boolean);
      if (list && first >= 0) return new Operations(proj, [from, to], list, all, first);
    }
    return undefined;
  }

  /** Writes the number of the best operation at each position, or -1 where none holds. */
  choose(positions: Float64Array, choices: Int32Array): void {
    const { proj, list, all } = this;
    if (all.length === 1) return void choices.fill(0);
    const { module, context } = proj;
    const address = bufferOf(proj);
    const [x, y] = this.sides[0].isSwapped ? [1, 0] : [0, 1];
    module.HEAPF64.set([0, Infinity], address / 8 + 2);
    for (let at = 0; at < choices.length; at++) {
      module.HEAPF64[address / 8 + x] = positions[2 * at];
      module.HEAPF64[address / 8 + y] = positions[2 * at + 1];
      const best = module._proj_get_suggested_operation(
        context.address,
        list.address,
        FORWARD,
        address,
      );
      choices[at] = all[best] ? best : -1;
    }
  }

  /** Transforms positions in place by one operation; to NaN where it has no answer. */
  run(choice: number, positions: Float64Array, direction = FORWARD): void {
    const { module } = this.proj;
    const operation = this.all[choice < 0 ? this.fallback : choice]?.handle.address ?? 0;
    const [from, to] = direction === FORWARD ? this.sides : this.sides.toReversed();
    const address = bufferOf(this.proj) + 32;
    const count = positions.length / 2;
    const [first, second] = from.isSwapped ? [address + 8, address] : [address, address + 8];
    module.HEAPF64.set(positions, address / 8);
    module._proj_trans_generic(
      operation,
      direction,
      first,
      16,
      count,
      second,
      16,
      count,
      0,
      0,
      0,
      0,
      0,
      0,
    );
    const heap = module.HEAPF64;
    const swap = Number(from.isSwapped !== to.isSwapped);
    for (let at = 0, read = address / 8; at < positions.length; at += 2, read += 2) {
      const isKnown = Number.isFinite(heap[read] + heap[read + 1]);
      positions[at] = isKnown ? heap[read + swap] : NaN;
      positions[at + 1] = isKnown ? heap[read + 1 - swap] : NaN;
    }
  }
}
