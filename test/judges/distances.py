"""Reads a task as JSON, and prints what GEOS or GeographicLib makes of it."""
import json
import sys

import numpy
import shapely
from geographiclib.geodesic import Geodesic

task = json.load(sys.stdin)


def shapes(name):
    return shapely.from_geojson([json.dumps(geometry) for geometry in task[name]])


def in_plane():
    """The distance of every pair, and how far the places that were found are from their shapes."""
    data, queries = shapes("data"), shapes("queries")
    rows, ids = numpy.array(task["pairs"]).T
    return {
        "distances": shapely.distance(queries[rows], data[ids]).tolist(),
        "strays": numpy.maximum(
            shapely.distance(shapely.points(task["points"]), data[ids]),
            shapely.distance(shapely.points(task["queryPoints"]), queries[rows]),
        ).tolist(),
    }


def along_lines():
    return shapely.line_locate_point(shapes("lines"), shapely.points(task["points"])).tolist()


def least(value_at):
    """The least of a function from 0 to 1, by golden sections and at both ends."""
    low, high, share = 0, 1, (5**0.5 - 1) / 2
    inner, best = share, value_at(share)
    for _ in range(22):
        trial = high + share * (low - high)
        value = value_at(trial)
        if value < best:
            high, inner, best = inner, trial, value
        else:
            low, high = high, trial
    return min(best, value_at(0), value_at(1))


def between_edges(first, second):
    def metres(s, t):
        (ax, ay), (bx, by) = ([a + f * (b - a) for a, b in zip(*edge)] for edge, f in ((first, s), (second, t)))
        return Geodesic.WGS84.Inverse(ay, ax, by, bx, Geodesic.DISTANCE)["s12"]

    if first[0] == first[1]:
        return least(lambda t: metres(0, t))
    return least(lambda s: least(lambda t: metres(s, t)))


def on_ellipsoid():
    return [between_edges(*pair) for pair in task["edges"]]


print(json.dumps({"plane": in_plane, "along": along_lines, "ellipsoid": on_ellipsoid}[task["job"]]()))
