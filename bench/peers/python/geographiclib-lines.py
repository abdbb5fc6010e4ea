"""geographiclib-lines.py FOLDER: for each row of a query and an edge, the least geodesic between them."""
import sys
from array import array
from pathlib import Path

from geographiclib.geodesic import Geodesic


def least_metres(x, y, ax, ay, bx, by):
    def metres(t):
        return Geodesic.WGS84.Inverse(y, x, ay + t * (by - ay), ax + t * (bx - ax))["s12"]

    low, high = 0.0, 1.0
    for _ in range(40):
        third = (high - low) / 3
        low, high = (low, high - third) if metres(low + third) < metres(high - third) else (low + third, high)
    return min(metres(0), metres(low), metres(1))


folder = Path(sys.argv[1])
rows = array("d", (folder / "rows").read_bytes())
answers = array("d", (least_metres(*rows[at : at + 6]) for at in range(0, len(rows), 6)))
(folder / "metres").write_bytes(answers.tobytes())
print("{}")
