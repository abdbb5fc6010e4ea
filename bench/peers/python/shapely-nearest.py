"""shapely-nearest.py FOLDER nearest|pair. `data` and `queries` have a GeoJSON geometry on each line.

nearest: the distance from each query to the nearest of the data. pair: that between the first of each.
"""
import json
import sys
from pathlib import Path

import numpy
import shapely

from driver import best_milliseconds

folder, job = Path(sys.argv[1]), sys.argv[2]
data, queries = (shapely.from_geojson((folder / name).read_text().splitlines()) for name in ("data", "queries"))
shapely.prepare(data)
if job == "nearest":
    tree = shapely.STRtree(data)
    elapsed, (_, distances) = best_milliseconds(
        lambda: tree.query_nearest(queries, return_distance=True, all_matches=False)
    )
else:
    # Unlike `distance`, this uses the prepared form.
    elapsed, line = best_milliseconds(lambda: shapely.shortest_line(data[0], queries[0]))
    distances = numpy.array([line.length])
distances.tofile(folder / "answers")
print(json.dumps({"time": elapsed}))
