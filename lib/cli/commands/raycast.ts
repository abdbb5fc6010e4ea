import type { Search } from '../answers.js';
import { type Console, UsageError } from '../console.js';
import type { Flags } from '../flags.js';
import { meshIndex } from '../indexes.js';
import { withSink } from '../output/sink.js';
import { loadForSearch, runSearch } from '../queries.js';

export default async function raycast(
  [path]: string[],
  flags: Flags,
  console: Console,
): Promise<void> {
  const { rays, image, threads } = flags;
  if ((rays ?? image) === undefined) throw new UsageError('give one of --rays or --image');
  const data = await loadForSearch(path, rays, flags, console, {
    fields: false,
    wantsFaces: true,
    partner: { geographic: false },
  });
  const mesh = meshIndex(data, flags);
  if (image !== undefined) {
    const { render } = await import('../render.js');
    const png = render(mesh, data, flags, console);
    return withSink(image, console, (write) => write(png));
  }
  const search: Search = {
    finds: 'triangles',
    measures: ['distance', 'time', 'x', 'y', 'z'],
    answer(values) {
      const { ids, times } = mesh.castRayBatch(values, { threads });
      const distances = times.map(
        (time, ray) =>
          time * Math.hypot(values[6 * ray + 3], values[6 * ray + 4], values[6 * ray + 5]),
      );
      const hits = [0, 1, 2].map((axis) =>
        times.map((time, ray) => values[6 * ray + axis] + time * values[6 * ray + 3 + axis]),
      );
      return {
        ids,
        measures: [distances, times, ...hits],
        geometryOf: (ray) => ({ type: 'Point', coordinates: hits.map((axis) => axis[ray]) }),
      };
    },
  };
  await runSearch(data, { path: rays, settings: { shape: 'rays' } }, () => search, flags, console);
}
