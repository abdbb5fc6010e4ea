import type { Write } from '../../bytes/atomic-file.js';
import { listed } from '../../axes.js';
import { cloudColumns, warnOfNoHeights } from '../../clouds/attributes.js';
import { type Cloud, POINTS_AT_ONCE, systemOf } from '../../clouds/cloud.js';

/** Coordinates, and then any added attributes. Others would be numbers that nothing names. */
export async function writeXyz(write: Write, cloud: Cloud): Promise<void> {
  const { added = [] } = cloud;
  const given = cloudColumns(cloud);
  const { coordinates, attributes, others } = given;
  warnOfNoHeights(given, cloud);
  const names = [...attributes.map(({ name }) => name), ...others];
  if (names.length > 0)
    cloud.warn(
      `XYZ holds no attributes, so it leaves out ${listed(names)}; CSV keeps every column`,
    );
  const crs = systemOf(cloud);
  if (crs)
    cloud.warn(
      `XYZ has no place for a coordinate system (CRS), so ${crs.name} is left out; LAS keeps it`,
    );
  // Without names, a third column would be taken for z.
  if (coordinates.length === 2 && added.length > 0)
    await write(`# x y ${added.map(({ name }) => name).join(' ')}\n`);
  const columns = [...coordinates, ...added.map(({ values }) => values)];
  const count = coordinates[0].length;
  for (let first = 0; first < count; first += POINTS_AT_ONCE) {
    const lines = Array.from({ length: Math.min(POINTS_AT_ONCE, count - first) }, (_, at) =>
      columns.map((values) => values[first + at]).join(' '),
    );
    await write(`${lines.join('\n')}\n`);
  }
}
