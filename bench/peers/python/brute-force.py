"""brute-force.py FOLDER DIMENSIONS: exact 10 nearest of float32 queries, by matrix products."""
import json
import sys
from pathlib import Path

import faiss
import numpy as np
from sklearn.neighbors import NearestNeighbors

from driver import best_milliseconds

folder, dimensions = Path(sys.argv[1]), int(sys.argv[2])
points, queries = (
    np.fromfile(folder / name, dtype="float32").reshape(-1, dimensions)
    for name in ("points", "queries")
)
brute = NearestNeighbors(n_neighbors=10, algorithm="brute").fit(points)
sklearn_time, (distances, _) = best_milliseconds(lambda: brute.kneighbors(queries), 2)
distances.astype("float64").tofile(folder / "sklearnDistances")

faiss.omp_set_num_threads(1)
flat = faiss.IndexFlatL2(dimensions)
flat.add(points)
faiss_time, (squares, _) = best_milliseconds(lambda: flat.search(queries, 10))
np.sqrt(squares).astype("float64").tofile(folder / "faissDistances")

per_query = 1e6 / len(queries)
print(json.dumps({"sklearn": sklearn_time * per_query, "faiss": faiss_time * per_query}))
