import { counted } from '../../io/warnings.js';
import { sequence } from '../../pipeline/places.js';
import { Indexes } from '../../pipeline/search/indexes.js';
import { UsageError } from '../../pipeline/usage-error.js';
import type { Usage } from '../command.js';
import type { Console } from '../console.js';
import {
  EARTH,
  type ImageFlags,
  option,
  RADIUS,
  type SearchSettingFlags,
  SIZE,
  THREADS,
  USUAL_SIZE,
  view,
} from '../flags/common.js';
import { type ReadingFlags, readingOptions } from '../flags/reading.js';
import { type Distance, lengthOf, parseCount } from '../flags/values.js';
import {
  checkImage,
  destinationOf,
  OUTPUT,
  type OutputFlags,
  wantsRows,
} from '../output/destination.js';
import { writePoints } from '../output/points.js';
import { withSink } from '../output/sink.js';
import { searchSettings } from '../systems.js';
import { loadTiles } from '../tiles.js';

interface Flags extends ReadingFlags, OutputFlags, ImageFlags, SearchSettingFlags {
  radius: Distance;
  minPoints: number;
  view?: number[];
}

export const usage: Usage = {
  synopsis: 'cluster <data...>',
  description: 'label each point with its cluster, or -1 for noise (DBSCAN)',
  example: 'cluster tile.laz --where classification=6 --radius 1.5m --min-points 10 -o roofs.las',
  options: [
    RADIUS,
    option('--min-points <count>', 'how many within the radius make a core point, itself included')
      .argParser(parseCount)
      .default(1),
    EARTH,
    option('-o, --output <file>', 'a table, a GIS file, or .las, .ply, .pcd or .xyz'),
    option('--image <file>', 'draw the clusters as PNG'),
    SIZE,
    view('from above'),
    ...OUTPUT,
    THREADS,
    ...readingOptions(false),
  ],
};

export async function run(paths: string[], flags: Flags, console: Console): Promise<void> {
  const { image, size = USUAL_SIZE, minPoints, threads } = flags;
  if (image === undefined && (flags.size ?? flags.view))
    throw new UsageError('--size and --view apply only to --image');
  const destination = await destinationOf(flags, { shapes: ['data'], inputs: paths }, console);
  await checkImage(image, destination, paths);
  const tiles = await loadTiles(paths, flags, console);
  const { whole } = tiles;
  const radius = lengthOf(flags.radius, '--radius', whole);
  const index = (await Indexes.of(whole, searchSettings(whole, flags), console.warn)).points();
  const { labels, count } = await console.during(
    'clustering',
    index.clustersAsync(radius, { minPoints, threads }),
  );
  if (image !== undefined) {
    const png = (await import('../pictures/plot.js')).plot(whole, labels, size, flags.view);
    await withSink(image, console, (write) => write(png));
  }
  if (wantsRows(image, destination, console)) {
    const added = [{ name: 'cluster', values: labels }];
    await writePoints(tiles, { kept: sequence(labels.length), added }, destination, console);
  }
  const noise = labels.reduce((sum, label) => sum + Number(label < 0), 0);
  console.note(
    `${counted(count, 'cluster')} among ${counted(labels.length, 'point')}, ${noise} of them noise`,
  );
}
