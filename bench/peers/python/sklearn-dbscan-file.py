"""sklearn-dbscan-file.py FOLDER INPUT RADIUS MIN_POINTS OUTPUT: labels the rows of a CSV file."""
import json
import sys

import numpy as np
from sklearn.cluster import DBSCAN

_, _, source, radius, min_points, output = sys.argv
points = np.loadtxt(source, delimiter=",", skiprows=1)
labels = DBSCAN(eps=float(radius), min_samples=int(min_points)).fit_predict(points)
with open(source) as rows, open(output, "w") as labelled:
    labelled.write(f"{next(rows)[:-1]},cluster\n")
    labelled.writelines(f"{row[:-1]},{label}\n" for row, label in zip(rows, labels.tolist()))
print(json.dumps({"clusters": int(labels.max()) + 1, "noise": int((labels < 0).sum())}))
