"""sklearn-ball-tree.py FOLDER PRECISION: 10 nearest of 16-D queries, with the best leaf size."""
import json
import sys
from pathlib import Path

import numpy as np
from sklearn.neighbors import BallTree

from driver import best_milliseconds

folder, precision = Path(sys.argv[1]), sys.argv[2]
# Its public BallTree computes in float64 whatever it is given.
points, queries = (
    np.fromfile(folder / name, dtype=precision).reshape(-1, 16).astype("float64")
    for name in ("points", "queries")
)
builds, times = [], []
for leaf_size in (40, 160):
    build, tree = best_milliseconds(lambda: BallTree(points, leaf_size=leaf_size), 1)
    elapsed, (distances, _) = best_milliseconds(lambda: tree.query(queries, k=10))
    builds.append(build)
    times.append(elapsed * 1e6 / len(queries))
distances.tofile(folder / "distances")
print(json.dumps({"build": min(builds), "time": min(times)}))
