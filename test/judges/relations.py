"""What GEOS says of two lists of GeoJSON geometries, which come as JSON on standard input.

It gives the pairs of each predicate, and the area that each pair that meets has in common. That is
in square `unit`s of the plane, unless `ellipsoid` has arguments for pyproj's Geod.
"""
import json
import sys

import pyproj
import shapely

task = json.load(sys.stdin)
left, right = (shapely.from_geojson([json.dumps(each) for each in task[side]], on_invalid="ignore") for side in ("left", "right"))
valid = [shapely.is_valid(side) for side in (left, right)]
# GEOS misjudges a line along a shell that a hole touches between vertices. A union adds the vertex.
for side, is_valid in zip((left, right), valid):
    for row, shape in enumerate(side):
        if is_valid[row] and shape.geom_type == "Polygon" and shape.interiors:
            side[row] = shapely.union(shape, shape)
candidates = shapely.STRtree(right).query(left).T
candidates = candidates[valid[0][candidates[:, 0]] & valid[1][candidates[:, 1]]]
pairs = candidates[shapely.intersects(left[candidates[:, 0]], right[candidates[:, 1]])]
a, b = left[pairs[:, 0]], right[pairs[:, 1]]


def geodesic_area(shape):
    # Geod draws geodesics, which follow straight edges once those are short.
    parts = shapely.get_parts(shapely.orient_polygons(shapely.segmentize(shape, task["step"])))
    geod = pyproj.Geod(**task["ellipsoid"])
    return sum(geod.geometry_area_perimeter(part)[0] for part in parts if part.geom_type == "Polygon")


unit = task.get("unit", 1)
shared = shapely.intersection(a, b)
json.dump(
    {
        "valid": [side.tolist() for side in valid],
        "pairs": {
            name: pairs[getattr(shapely, name.replace("By", "_by"))(a, b)].tolist()
            for name in task["predicates"]
        },
        "areas": [geodesic_area(each) if "ellipsoid" in task else each.area / unit**2 for each in shared],
    },
    sys.stdout,
)
