import { counted } from '../../io/warnings.js';
import { type Console, UsageError } from '../console.js';
import { type Distance, type Flags, lengthOf } from '../flags.js';
import { pointIndex } from '../indexes.js';
import { pointOutput } from '../output/points.js';
import { withSink } from '../output/sink.js';
import { loadTiles } from '../tiles.js';

export default async function cluster(
  paths: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const { image, output, minPoints, threads } = flags;
  if (image === undefined && (flags.size ?? flags.view))
    throw new UsageError('--size and --view apply only to --image');
  if (image !== undefined && image === output)
    throw new UsageError('--image and -o must name different files');
  const writePoints = pointOutput(flags, console);
  const data = await loadTiles(paths, flags, console);
  const { whole } = data;
  const radius = lengthOf(flags.radius as Distance, '--radius', whole.geographic);
  const index = await pointIndex(whole, flags);
  const { labels, count } = await console.during(
    'clustering',
    index.clustersAsync(radius, { minPoints, threads }),
  );
  if (image !== undefined) {
    const png = (await import('../plot.js')).plot(whole, labels, flags);
    await withSink(image, console, (write) => write(png));
  }
  // Who asks for a picture at a terminal does not want every row there too.
  const onlyImage = image === '-' || (image !== undefined && console.streams.stdout.isTTY);
  if (output !== undefined || !onlyImage) {
    const kept = new Uint32Array(labels.length).map((_, point) => point);
    await writePoints(data, { kept, added: [{ name: 'cluster', values: labels }] });
  }
  const noise = labels.reduce((sum, label) => sum + Number(label < 0), 0);
  console.note(
    `${counted(count, 'cluster')} among ${counted(labels.length, 'point')}, ${noise} of them noise`,
  );
}
