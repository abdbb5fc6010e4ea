"""open3d-distance.py FOLDER SET...: signed distances of each set of points, on one thread."""
import json
import sys
from pathlib import Path

import igl
import numpy as np
import open3d

from driver import best_milliseconds

folder, names = Path(sys.argv[1]), sys.argv[2:]
positions = np.fromfile(folder / "positions", dtype="float32").reshape(-1, 3)
indices = np.fromfile(folder / "indices", dtype="uint32").reshape(-1, 3)
Tensor = open3d.core.Tensor


def prepare():
    scene = open3d.t.geometry.RaycastingScene(nthreads=1)
    scene.add_triangles(Tensor(positions), Tensor(indices))
    # The scene is built at its first query.
    scene.compute_signed_distance(Tensor(positions[:1]), nthreads=1)
    return scene


build, scene = best_milliseconds(prepare)
times = {"build": build}
for name in names:
    points = np.fromfile(folder / name, dtype="float32").reshape(-1, 3)
    queries = Tensor(points)
    elapsed, distances = best_milliseconds(
        lambda: scene.compute_signed_distance(queries, nthreads=1)
    )
    times[name] = elapsed * 1e6 / len(points)
    distances.numpy().tofile(folder / f"{name}Distances")
    # Open3D counts the hits of one ray, so libigl's exact winding number judges the signs.
    judged = np.fromfile(folder / f"{name}Judged", dtype="float32").reshape(-1, 3)
    numbers = igl.winding_number(
        positions.astype("float64"), indices.astype("int64"), judged.astype("float64")
    )
    numbers.tofile(folder / f"{name}Windings")
print(json.dumps(times))
