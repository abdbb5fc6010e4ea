"""`contains` and `join`, table for table: on shapes that share edges, and across the antimeridian."""

import json
import random
import shlex
import subprocess
import sys
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import shapely

import search


def shapes_near(numbers, west, count, kinds):
    """On whole and half degrees, so that shared edges and corners are the rule."""

    def shape():
        x, y = west + numbers.randrange(40) / 2, numbers.randrange(40) / 2
        east, north = x + numbers.randint(1, 4) / 2, y + numbers.randint(1, 4) / 2
        x, east = (lon - 360 if lon > 180 else lon for lon in (x, east))
        return {
            "point": shapely.Point(x, y),
            "line": shapely.LineString([(x, y), (east, north)]),
            "box": shapely.box(x, y, east, north),
            "none": None,
        }[numbers.choice(kinds)]

    return [shape() for _ in range(count)]


def write_geoparquet(path, shapes, numbers):
    columns = {
        "key": pa.array([2**63 + row for row in range(len(shapes))], pa.uint64()),
        "price": pa.array([Decimal(numbers.randrange(10**6)) / 100 for _ in shapes], pa.decimal128(12, 2)),
        "weight": [numbers.random() for _ in shapes],
        "geometry": shapely.to_wkb(shapes).tolist(),
    }
    column = {"encoding": "WKB", "geometry_types": []}
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns, metadata={"geo": json.dumps(geo)}), path, row_group_size=250)


MIXED = ["point", "line"] * 5 + ["box"] * 10 + ["none"]

# The western edge of the shapes, the kinds of the queries, and the command.
CASES = [
    (5, MIXED, "contains {data} --queries {queries}"),
    (170, ["point"], "contains {data} --queries {queries} --aggregate count,sum:price,mean:weight"),
    (170, MIXED, "join {data} {queries} --overlap --keep-unmatched"),
    (5, MIXED, "join {data} {queries} --predicate touches --aggregate count,max:key"),
]


def check(spark, folder, orthant, west, kinds, command):
    numbers = random.Random(1)
    data, queries = folder / "data.parquet", folder / "queries"
    write_geoparquet(data, shapes_near(numbers, west, 200, ["box"] * 30 + ["none"]), numbers)
    for year in (2023, 2024):
        write_geoparquet(queries / f"year={year}/part.parquet", shapes_near(numbers, west, 300, kinds), numbers)
    words = [word.format(data=data, queries=queries) for word in command.split()]
    subprocess.run([*orthant, *words, "-o", folder / "alone.parquet"], check=True, capture_output=True)
    words += ["-o", str(folder / "spread"), "--rows-per-task", "220", "--orthant", shlex.join(orthant)]
    tasks = search.search(spark, search.parse_arguments(words))

    alone = pq.read_table(folder / "alone.parquet")
    parts = [pq.read_table(part) for part in sorted(folder.glob("spread/part-*"))]
    spread = pa.concat_tables(parts)
    if not spread.equals(alone):
        differing = [name for name in alone.column_names if name not in spread.column_names or not spread[name].equals(alone[name])]
        sys.exit(f"{command}: {len(spread)} rows of Spark and {len(alone)} of one process differ in {differing}")
    if len(tasks) < 4 or len(alone) < 190 or not all(b"geo" in part.schema.metadata for part in parts):
        sys.exit(f"{command}: {len(tasks)} tasks and {len(alone)} results, or a part that is not GeoParquet")
    print(f"{command}: {len(alone)} results from {len(tasks)} tasks equal those of one process")
