/** The jobs that a user would ask about: a label, and the suite and row that it stands for. */
const HEADLINES = [
  ['Nearest of 1M points, batch', 'kdtree', /uniform, float32: batch nearest/],
  ['Nearest of 1M points, one call', 'kdtree-calls', /2-D: one nearest$/],
  ['All near a point among 100, one call', 'small-work', /^100 points: one within/],
  ['48 nearest in a scan, batch', 'many-neighbors', /batch 48 nearest/],
  ['Add a point, then find the nearest', 'mutable', /3-D, float64: add, then nearest$/],
  ['10 nearest in 768 dimensions', 'metric-trees', /768-D/],
  ['Nearest city, one call', 'geo', /near them: one nearest$/],
  ['5 nearest cities that pass a filter', 'geo', /passes 3%/],
  ['Boxes that meet a box, batch', 'rtree', /batch intersecting/],
  ['County of a point, batch', 'features-regions', /counties: batch locate/],
  ['Snap to the nearest line, batch', 'features-lines', /near them: batch nearest/],
  ['Join counties with counties', 'features-regions', /Counties with counties/],
  ['Geofences that change', 'features-regions', /geofences/],
  ['Join 1M CSV points with counties', 'command-jobs', /US counties: join$/],
  ['Join two files of polygons', 'command-jobs', /one another/],
  ['Spheres against a cloud, batch', 'collision', /25k: Capt flag per sphere/],
  ['Build a Capt, then 100k spheres', 'collision', /25k: Capt build and/],
  ['Normals of a scan', 'clouds', /and normals/],
  ['DBSCAN of a scan', 'clouds', /DBSCAN/],
  ['Scattered rays, batch', 'bvh', /incoherent rays: batch first/],
  ['Camera rays, batch', 'bvh', /camera rays: batch first/],
  ['Build a tree of 871k triangles', 'bvh', /dragon: build/],
  ['Signed distance, batch', 'signed-distance', /ring, 100k triangles, near points/],
];

/** Each job with its strongest peer, on the data where Orthant fares worst. */
export function headlines(rowsOf) {
  return HEADLINES.map(([label, suite, work]) =>
    rowsOf(suite)
      .filter((row) => work.test(row.work))
      .flatMap(({ value, unit, peers }) =>
        peers.map(({ name, ratio }) => ({ label, value, unit, peer: name, ratio })),
      )
      .reduce((worst, job) => (job.ratio < worst.ratio ? job : worst)),
  );
}

export const HEADLINE_SUITES = new Set(HEADLINES.map(([, suite]) => suite));
