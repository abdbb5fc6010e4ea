"""shapely-join.py FOLDER: the pairs that meet. `left` and `right` have a GeoJSON geometry on each line."""
import json
import sys
from pathlib import Path

import shapely

from driver import best_milliseconds

folder = Path(sys.argv[1])
left, right = (shapely.from_geojson((folder / name).read_text().splitlines()) for name in ("left", "right"))
shapely.prepare(left)
tree = shapely.STRtree(right)
elapsed, pairs = best_milliseconds(lambda: tree.query(left, predicate="intersects"))
pairs.T.astype("uint32").tofile(folder / "answers")
print(json.dumps({"time": elapsed}))
