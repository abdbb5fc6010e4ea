"""`within` and `nearest`, line by line: across the antimeridian, around a pole, with ties, and on the edges of cells."""

import csv
import random
import shlex
import subprocess
import sys
from itertools import zip_longest

import search


def on_globe(numbers):
    """Crowds on the antimeridian and around a pole, and a few points anywhere."""
    for _ in range(1200):
        yield (numbers.gauss(180, 1) + 180) % 360 - 180, numbers.gauss(-17, 1)
    for _ in range(400):
        yield numbers.uniform(-180, 180), 90 - abs(numbers.gauss(0, 1))
    for _ in range(200):
        yield numbers.uniform(-180, 180), numbers.uniform(-90, 90)
    yield from [(180, -17), (-180, -17), (0, 90), ("", ""), ("n/a", 5)]


def skewed(numbers):
    """Most rows are in one street, and many at one address, so that distances tie."""
    for _ in range(700):
        yield numbers.gauss(8.54, 0.001), numbers.gauss(47.37, 0.001)
    yield from [(8.54, 47.37)] * 300
    for _ in range(200):
        yield numbers.uniform(7, 10), numbers.uniform(46, 48)


def lattice(numbers):
    """Whole numbers: points lie on the edges of cells, and at exactly the distance searched."""
    for _ in range(1500):
        yield numbers.randrange(30), numbers.randrange(30), numbers.randrange(10)


def write_table(path, axes, points, numbers):
    numbers.shuffle(points)
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = [(f'Résidence "{row}", west', f"{row:05}", *point) for row, point in enumerate(points)]
        csv.writer(file, lineterminator="\n").writerows([("name", "id", *axes), *rows])


def crosses_antimeridian(lines):
    rows = (row for row in csv.DictReader(lines) if row["id"] and abs(float(row["lat"])) < 60)
    return any(abs(float(row["lon"]) - float(row["query_lon"])) > 350 for row in rows)


def is_cut(cells, _):
    return len(cells) >= 4


def is_cut_and_crosses(cells, lines):
    return is_cut(cells, lines) and crosses_antimeridian(lines)


def is_dealt_out(cells, _):
    return any(cell.query_shares > 1 and cell.data_shares > 1 for cell in cells)


# The last of each says whether the case exercised what it is there for.
CASES = [
    (on_globe, ["lon", "lat"], "within --radius 30km", is_cut_and_crosses),
    (skewed, ["lon", "lat"], "nearest -k 3 --max-distance 2km", is_dealt_out),
    (lattice, ["x", "y", "z"], "nearest -k 4 --max-distance 2", is_cut),
]


def check(spark, folder, orthant, make_points, axes, command, is_exercised):
    name = f"{make_points.__name__}: {command}"
    numbers = random.Random(1)
    data, queries, output = folder / "data.csv", folder / "queries.csv", folder / "results"
    for path in (data, queries):
        write_table(path, axes, list(make_points(numbers)), numbers)
    verb, *flags = command.split()
    words = [verb, str(data), "--queries", str(queries), *flags]
    alone = subprocess.check_output([*orthant, *words, "--raw"], encoding="utf-8").splitlines()
    words += ["-o", str(output), "--rows-per-task", "600", "--orthant", shlex.join(orthant)]
    cells = search.search(spark, search.parse_arguments(words))
    spread = "".join(part.read_text("utf-8") for part in sorted(output.glob("part-*"))).splitlines()
    for line, (ours, theirs) in enumerate(zip_longest(spread, alone), 1):
        if ours != theirs:
            sys.exit(f"{name}: line {line} differs\n  Spark:       {ours}\n  one process: {theirs}")
    if not is_exercised(cells, alone):
        sys.exit(f"{name}: the data no longer exercises what it should ({is_exercised.__name__})")
    print(f"{name}: {len(alone) - 1} results from {len(cells)} cells equal those of one process")
