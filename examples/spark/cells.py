"""Cuts space into cells of about equal work, from a sample of both sides of a search.

A query belongs to one cell. A data point belongs to every cell within the halo, which is the
distance searched, so each cell has all that its queries can find.
"""

import math
from dataclasses import dataclass
from typing import Union

# Less than any radius of curvature of WGS 84, so no distance here exceeds the one on the Earth.
EARTH_RADIUS = 6_330_000


def on_sphere(lon, lat):
    """A position in space, where the antimeridian and the poles are places like any other."""
    lon, lat = math.radians(lon), math.radians(lat)
    across = EARTH_RADIUS * math.cos(lat)
    return across * math.cos(lon), across * math.sin(lon), EARTH_RADIUS * math.sin(lat)


@dataclass
class Cell:
    """A crowd narrower than the halo cannot be cut, so its rows are dealt out instead.

    Each share of the queries then meets each share of the data, in a task of its own.
    """

    first_task: int
    query_shares: int
    data_shares: int

    def task(self, query_share, data_share):
        return self.first_task + query_share * self.data_shares + data_share


@dataclass
class Split:
    axis: int
    at: float
    below: Union["Split", Cell]
    above: Union["Split", Cell]


class Cells:
    """A k-d tree of cells. `limit` is how many sampled rows of each side one task should have."""

    def __init__(self, queries, data, halo, limit):
        self.halo = halo
        self.limit = limit
        self.cells = []
        self.tasks = 0
        self.root = self._cut(queries, data)

    def tasks_of_query(self, row, place):
        (cell,) = self._near(self.root, place, 0)
        return [cell.task(row % cell.query_shares, share) for share in range(cell.data_shares)]

    def tasks_of_data(self, row, place):
        # The margin covers rounding, here and in the distances of `orthant`.
        reach = self.halo * (1 + 1e-9) + 1e-12 * max(map(abs, place))
        return [
            cell.task(share, row % cell.data_shares)
            for cell in self._near(self.root, place, reach)
            for share in range(cell.query_shares)
        ]

    def _near(self, node, place, reach):
        if isinstance(node, Cell):
            return [node]
        value = place[node.axis]
        below = self._near(node.below, place, reach) if value - reach < node.at else []
        above = self._near(node.above, place, reach) if value + reach >= node.at else []
        return below + above

    def _cut(self, queries, data, depth=0):
        crowded = max(len(queries), len(data)) > self.limit
        places = queries + data
        for axis, at in self._medians(places) if crowded and depth < 60 else []:
            below = (
                [place for place in queries if place[axis] < at],
                [place for place in data if place[axis] - self.halo < at],
            )
            above = (
                [place for place in queries if place[axis] >= at],
                [place for place in data if place[axis] + self.halo >= at],
            )
            sizes = [sum(map(len, side)) for side in (below, above)]
            # A cut that copies most of the data to both sides would only add work.
            if max(sizes) < len(places) and sum(sizes) <= len(places) + len(data) / 2:
                return Split(axis, at, self._cut(*below, depth + 1), self._cut(*above, depth + 1))
        shares = [max(1, math.ceil(len(side) / self.limit)) for side in (queries, data)]
        self.cells.append(Cell(self.tasks, *shares))
        self.tasks += math.prod(shares)
        return self.cells[-1]

    def _medians(self, places):
        """Where to try a cut: at the median of each axis from the widest, then clear of a crowd there."""
        axes = sorted(enumerate(map(sorted, zip(*places))), key=lambda axis: axis[1][0] - axis[1][-1])
        return [
            (axis, values[len(values) // 2] + shift)
            for shift in (0, 2 * self.halo, -2 * self.halo)
            for axis, values in axes
        ]
