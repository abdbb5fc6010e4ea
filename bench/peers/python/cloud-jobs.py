"""cloud-jobs.py FOLDER K RADIUS MIN_POINTS: normals and DBSCAN of a 3-D cloud, each with its tree."""
import json
import sys
from pathlib import Path

import numpy as np
import open3d as o3d
import small_gicp
from sklearn.cluster import DBSCAN

from driver import best_milliseconds

folder, k, radius, min_points = Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])
points = np.fromfile(folder / "points").reshape(-1, 3)
times = {}

gicp_cloud = small_gicp.PointCloud(points)
times["gicpNormals"], _ = best_milliseconds(
    lambda: small_gicp.estimate_normals(gicp_cloud, num_neighbors=k, num_threads=1)
)

cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points))
times["open3dNormals"], _ = best_milliseconds(
    lambda: cloud.estimate_normals(o3d.geometry.KDTreeSearchParamKNN(k))
)
np.asarray(cloud.normals).tofile(folder / "normals")
times["open3dClusters"], _ = best_milliseconds(lambda: cloud.cluster_dbscan(radius, min_points), 2)

times["sklearnClusters"], model = best_milliseconds(
    lambda: DBSCAN(eps=radius, min_samples=min_points).fit(points), 1
)
model.labels_.astype("int32").tofile(folder / "labels")
model.core_sample_indices_.astype("uint32").tofile(folder / "cores")
print(json.dumps(times))
