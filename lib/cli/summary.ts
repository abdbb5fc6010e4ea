import type { Crs } from '../io/crs/index.js';
import { scanFeatures } from '../io/features.js';
import type { Feature } from '../io/geojson-types.js';
import type { OpenFile } from '../io/open.js';
import { type Settings, warn } from '../io/options.js';
import type { PointStream } from '../io/points.js';
import type { RowPage } from '../io/rows.js';

/** What `orthant info` reports. */
export interface Summary {
  kind: 'points' | 'mesh' | 'features';
  /** Usable points, triangles, or features with a geometry. */
  count: number;
  skipped: number;
  /** `null` if there are no coordinates. */
  min: number[] | null;
  max: number[] | null;
  dimensions: number;
  geographic: boolean;
  format: string;
  columns: string[];
  /** The system that the file declares or `--crs` names. Older index files lack it. */
  crs?: string | null;
}

/** The bounds of the points that it has seen. */
export class Extent {
  count = 0;
  readonly min: number[];
  readonly max: number[];

  constructor(private readonly dimensions: number) {
    this.min = new Array<number>(dimensions).fill(Infinity);
    this.max = new Array<number>(dimensions).fill(-Infinity);
  }

  add(points: ArrayLike<number>, length = points.length): this {
    const { dimensions, min, max } = this;
    for (let axis = 0; axis < dimensions; axis++) {
      for (let at = axis; at < length; at += dimensions) {
        if (points[at] < min[axis]) min[axis] = points[at];
        if (points[at] > max[axis]) max[axis] = points[at];
      }
    }
    this.count += length / dimensions;
    return this;
  }

  get bounds(): Pick<Summary, 'min' | 'max' | 'dimensions'> {
    const { count, min, max, dimensions } = this;
    return count > 0 ? { min, max, dimensions } : { min: null, max: null, dimensions };
  }
}

/** Hears of each batch of features, and of the rows that hold their properties. */
type FeatureListener = (features: Feature[], page: RowPage) => void;

/** The summary of a finished stream of points. */
export function pointSummary(file: OpenFile, stream: PointStream, extent: Extent): Summary {
  const corners = stream.triangles?.length ?? 0;
  return {
    kind: corners > 0 ? 'mesh' : 'points',
    count: corners > 0 ? corners / 3 : extent.count,
    skipped: stream.skips.count,
    ...extent.bounds,
    geographic: stream.axes.geographic,
    format: file.format,
    columns: stream.columns,
    crs: stream.crs?.name ?? null,
  };
}

/** Reads all the features of a file. */
export async function featureSummary(
  file: OpenFile,
  settings: Settings,
  listen?: FeatureListener,
): Promise<{ summary: Summary; frame?: Crs }> {
  const { PropertyRows, visitPositions } = await import('../io/geometry/geojson.js');
  const rows = new PropertyRows(file);
  const extent = new Extent(2);
  let count = 0;
  const skips = await scanFeatures(file, settings, (features) => {
    for (const { geometry } of features)
      visitPositions(geometry, (position) => extent.add(position, 2));
    count += features.length;
    const page = rows.pageOf(features);
    listen?.(features, page);
  });
  if (skips.report) warn(settings, skips.report);
  const summary: Summary = {
    kind: 'features',
    count: count - skips.count,
    skipped: skips.count,
    ...extent.bounds,
    geographic: skips.geographic,
    format: file.format,
    columns: rows.columns,
    crs: skips.crs?.name ?? null,
  };
  return { summary, frame: skips.frame };
}
