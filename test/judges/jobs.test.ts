// GDAL writes the inputs of six everyday jobs, and GeoPandas and laspy do them too.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { orthant, scratchFolder } from '../cli/harness.js';

const { file, folder } = scratchFolder();

function python(action) {
  const script = fileURLToPath(new URL('jobs.py', import.meta.url));
  return JSON.parse(execFileSync(process.env.ORTHANT_PYTHON, [script, action, folder]));
}

it('gives the results of GeoPandas, in files that it opens with their types, shapes and systems', async () => {
  const box = python('make').join();
  const jobs = [
    'contains @counties.shp --queries @sales.csv --aggregate count,sum:price -o @1.gpkg',
    'nearest @clinics.geojson --where beds>100 --queries @parcels.gpkg --earth wgs84 -o @2.parquet',
    'join @zones.gpkg @parcels.gpkg --overlap --keep-unmatched --earth wgs84 -o @3.fgb',
    `join @parcels @district.fgb --predicate within --bbox ${box} --shape data -o @4.parquet`,
    'nearest @clinics.geojson --queries @clinics.geojson -k 3 --exclude-self --earth wgs84 -o @5.csv',
    'contains @zones.gpkg --queries @tile.las -o @6.las',
  ];
  for (const job of jobs) {
    const args = job.split(' ').map((word) => (word.startsWith('@') ? file(word.slice(1)) : word));
    expect(await orthant(...args), job).toMatchObject({ status: 0 });
  }
  expect(python('judge')).toEqual({
    sales: [true, true, true],
    clinics: [true, true],
    floods: [true, true],
    district: [true, true],
    shops: [true],
    lidar: [true, true],
  });
});
