import { selectBackend } from '../core/backend/backend.js';
import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { MAX_COORDINATE } from '../core/base/limits.js';
import { REPORTED_SKIPS } from './limits.js';
import { type Settings, optionName } from './options.js';
import type { Source } from './bytes/source.js';

/** The rows of a file that had no usable coordinates. */
export class Skips {
  count = 0;
  /** The first few, as numbers from 1 of what `noun` names. */
  readonly places: number[] = [];
  noun = 'line';

  constructor(
    private readonly source: Source,
    private readonly settings: Settings,
  ) {}

  add(noun: string, place: number): void {
    if (this.settings.strict) throw this.source.error(`${noun} ${place} has no usable coordinates`);
    this.noun = noun;
    if (this.count++ < REPORTED_SKIPS) this.places.push(place);
  }

  /** Takes in those of later rows, which another thread has counted. */
  merge({ count, places, noun }: Pick<Skips, 'count' | 'places' | 'noun'>): void {
    if (count > 0) this.noun = noun;
    this.count += count;
    this.places.push(...places.slice(0, REPORTED_SKIPS - this.places.length));
  }

  /** One line for the user, if any row was skipped. */
  get report(): string | undefined {
    const { count, places, noun } = this;
    if (count === 0) return undefined;
    const plural = count === 1 ? '' : 's';
    const where = `${noun}${plural} ${places.join(', ')}${count > places.length ? ', ...' : ''}`;
    return `${this.source.name}: skipped ${count} row${plural} without usable coordinates (${where})`;
  }
}

/** The greatest coordinate that can be searched with, since its square does not overflow. */
export function coordinateLimit(values: Floats, { partner }: Settings): number {
  return MAX_COORDINATE[isFloat32(values) || partner?.float32 ? 'float32' : 'float64'];
}

/** A quick test of many points, which spares most batches the test of each row. */
export function areAllUsable(values: Floats, limit: number, geographic: boolean): boolean {
  if (selectBackend().arrays.findBeyond(values, geographic ? 360 : limit) < values.length)
    return false;
  if (geographic)
    for (let at = 1; at < values.length; at += 2) if (Math.abs(values[at]) > 90) return false;
  return true;
}

/** Whether no value of a row is missing or too large, and its radius or direction is sound. */
export function isUsable(
  values: Floats,
  start: number,
  width: number,
  limit: number,
  shape: Settings['shape'],
): boolean {
  const end = start + width;
  for (let at = start; at < end; at++) if (!(Math.abs(values[at]) <= limit)) return false;
  if (shape === 'spheres') return values[end - 1] >= 0;
  return (
    shape !== 'rays' || values[end - 3] !== 0 || values[end - 2] !== 0 || values[end - 1] !== 0
  );
}

/** What is wrong with a position that is off the globe, and what would settle it. */
export function offGlobe(
  longitude: number,
  latitude: number,
  columns: boolean,
  settings: Settings,
): string {
  const problem =
    Math.abs(latitude) > 90
      ? `latitude ${latitude} is outside -90 to 90`
      : `longitude ${longitude} is outside -360 to 360`;
  const swap = columns
    ? `if the two are swapped, set ${optionName(settings, 'lonColumn')} and ${optionName(settings, 'latColumn')}; `
    : 'longitude comes first, as in GeoJSON; ';
  const projected = `if the coordinates are projected, name their system with ${optionName(settings, 'crs')}, or use ${optionName(settings, 'geographic', false)}`;
  const skip = `to leave such rows out, use ${optionName(settings, 'skipOutOfRange', true)}`;
  return `${problem}; ${swap}${projected}; ${skip}`;
}
