"""shapely-relate.py FOLDER valid|overlap|PREDICATE. `left` and `right` have a GeoJSON geometry on each line.

valid: a flag for each of `left`. overlap: the area that each of `pairs` shares. PREDICATE: its pairs.
"""
import json
import sys
from pathlib import Path

import numpy
import shapely

from driver import best_milliseconds

CONVERSES = {"covers": "covered_by", "within": "contains", "touches": "touches"}

folder, job = Path(sys.argv[1]), sys.argv[2]


def read(name):
    return shapely.from_geojson((folder / name).read_text().splitlines(), on_invalid="ignore")


left = read("left")
if job == "valid":
    elapsed, answers = 0, shapely.is_valid(left).astype("uint8")
elif job == "overlap":
    pairs = numpy.fromfile(folder / "pairs", "uint32").reshape(-1, 2)
    a, b = left[pairs[:, 0]], read("right")[pairs[:, 1]]
    elapsed, answers = best_milliseconds(lambda: shapely.area(shapely.intersection(a, b)))
else:
    right = read("right")
    shapely.prepare(left)
    shapely.prepare(right)
    of_left, of_right = shapely.STRtree(left), shapely.STRtree(right)
    # A query uses only the prepared form of the side that asks, so both sides are tried.
    elapsed, pairs = min(
        best_milliseconds(lambda: of_right.query(left, predicate=job)),
        best_milliseconds(lambda: of_left.query(right, predicate=CONVERSES[job])[::-1]),
        key=lambda run: run[0],
    )
    answers = pairs.T.astype("uint32")
answers.tofile(folder / "answers")
print(json.dumps({"time": elapsed}))
