import { FormatError } from '../core/base/errors.js';
import { holdsFeatures } from '../io/features.js';
import { trianglesOf } from '../io/mesh.js';
import { type OpenFile, withFile } from '../io/open.js';
import { type Settings, warn } from '../io/options.js';
import { loadPoints, streamPoints } from '../io/points.js';
import { type Console, UsageError } from './console.js';
import type { Dataset } from './dataset-types.js';
import type { Flags } from './flags.js';
import { givenReadingFlags, type Prefix, settingsFor } from './reading-flags.js';
import { Extent, pointSummary } from './summary.js';
import { narrowed } from './where.js';

/** The formats of clouds that can declare a system. */
const CLOUDS = ['las', 'ply', 'pcd'];

/** What a command needs of its data, beyond what the flags say. */
export interface Needs extends Pick<Settings, 'partner' | 'fields' | 'prefersGeometry'> {
  wantsFaces?: boolean;
  /** Whether it can use lines and polygons. */
  wantsShapes?: boolean;
}

/** Opens a path, or standard input for `-`. */
export function withInput<T>(
  path: string,
  settings: Settings,
  console: Console,
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  return withFile(path === '-' ? console.streams.stdin : path, settings, use);
}

async function loadCloud(file: OpenFile, settings: Settings & Needs): Promise<Dataset> {
  const { source } = file;
  const stream = await streamPoints(file, settings);
  const loaded = await loadPoints(stream, settings.fields ?? true);
  const { skips, axes, crs, frame } = stream;
  if (loaded.points.length === 0 && skips.count > 0) {
    const names = axes.columns.map((column) => stream.columns[column]).join(', ');
    throw source.error(
      `no row has usable coordinates in all of ${names} (the first is ${skips.noun} ${skips.places[0]})`,
    );
  }
  if (skips.report) warn(settings, skips.report);
  const extent = new Extent(loaded.dimensions).add(loaded.points);
  const summary = pointSummary(file, stream, extent);
  const isMesh = settings.wantsFaces && summary.kind === 'mesh' && loaded.dimensions === 3;
  return {
    ...loaded,
    name: source.name,
    summary,
    crs,
    frame,
    triangles: isMesh ? trianglesOf(stream, loaded.rowNumbers, source) : undefined,
  };
}

/** All that an open file holds, whatever its kind. */
export async function loadFile(
  file: OpenFile,
  settings: Settings & Needs,
  prefix: Prefix,
  flags: Flags,
): Promise<Dataset> {
  const { source, format } = file;
  if (format === 'index') {
    const [idle] = givenReadingFlags(prefix, flags);
    if (idle)
      throw new UsageError(
        `${source.name} is an index, so --${prefix}${idle.flag.name} could apply only when it was built`,
      );
    return (await import('./index-file.js')).readIndexFile(source);
  }
  if (!(await holdsFeatures(file, settings))) return loadCloud(file, settings);
  if (format === 'gpx' && !settings.wantsShapes) {
    // A track is a line where lines will do, and otherwise the points that were recorded.
    const data = await loadCloud(file, settings);
    return { ...data, summary: { ...data.summary, kind: 'features' } };
  }
  return (await import('./shapes.js')).loadFeatures(file, settings);
}

/** Tells of the features that a command cannot use. */
export function leaveOut(
  { name, summary }: Dataset,
  used: number,
  what: string,
  flags: Flags,
  console: Console,
): void {
  if (used === summary.count) return;
  const problem = `${name}: ${summary.count - used} of the ${summary.count} features are not ${what}`;
  if (flags.strict) throw new FormatError(problem);
  console.note(`${problem}, and are left out`);
}

function pointsAmong(data: Dataset, flags: Flags, console: Console): Dataset {
  const { name, summary, rowNumbers } = data;
  if (summary.kind !== 'features') return data;
  if (rowNumbers.length === 0 && summary.count > 0)
    throw new FormatError(
      `${name}: no feature is a point, and this command takes only points; for lines and polygons there are \`orthant nearest\`, \`within\` and \`join\`, and for polygons \`orthant contains\``,
    );
  leaveOut(data, rowNumbers.length, 'points', flags, console);
  return { ...data, shapes: undefined };
}

export async function loadDataset(
  path: string,
  flags: Flags,
  console: Console,
  needs: Needs = {},
): Promise<Dataset> {
  const settings = { ...settingsFor(path, '', flags, console), ...needs };
  // What the queries suggest is no reason to keep quiet about doubtful data.
  if (needs.partner) settings.partner = { ...needs.partner, tentative: true };
  if (flags.where) settings.fields = true;
  const whole = await withInput(path, settings, console, (file) => {
    // A query in degrees helps to pick columns, but must not take a cloud out of its own units.
    if (settings.partner?.geographic && (flags.crs || CLOUDS.includes(file.format)))
      delete settings.partner;
    return loadFile(file, settings, '', flags);
  });
  if (whole.summary.count === 0 && whole.summary.skipped > 0)
    throw new FormatError(`${whole.name}: no feature has a usable geometry`);
  if (!needs.wantsFaces) whole.triangles = undefined;
  const data = await narrowed(whole, flags.where, '--where', console);
  return needs.wantsShapes ? data : pointsAmong(data, flags, console);
}
