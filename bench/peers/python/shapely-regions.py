"""shapely-regions.py FOLDER: the lowest feature that holds each point, by shapely's fastest way."""
import json
import sys
from pathlib import Path

import numpy as np
import shapely

from driver import best_milliseconds

NO_ID = 0xFFFFFFFF

folder = Path(sys.argv[1])
features = json.loads((folder / "regions").read_text())["features"]
regions = [shapely.geometry.shape(feature["geometry"]) for feature in features]
# Parts have tighter boxes than the features that they make up.
polygons, owners = shapely.get_parts(regions, return_index=True)
shapely.prepare(polygons)
coordinates = np.fromfile(folder / "points").reshape(-1, 2)
x, y = coordinates.T.copy()
# Neither making its point objects nor picking the lowest feature is timed.
points = shapely.points(coordinates)
polygon_tree = shapely.STRtree(polygons)


def boxes_then_prepared_polygons():
    rows, parts = polygon_tree.query(points)
    inside = shapely.intersects_xy(polygons[parts], x[rows], y[rows])
    return rows[inside], parts[inside]


def tree_of_points():
    parts, rows = shapely.STRtree(points).query(polygons, predicate="intersects")
    return rows, parts


elapsed, (rows, parts) = min(
    (best_milliseconds(way) for way in (boxes_then_prepared_polygons, tree_of_points)),
    key=lambda timed: timed[0],
)
lowest = np.full(len(points), NO_ID, dtype="uint32")
np.minimum.at(lowest, rows, owners[parts].astype("uint32"))
lowest.tofile(folder / "features")
print(json.dumps({"time": elapsed * 1e6 / len(points)}))
