"""`orthant within`, and `orthant nearest` with a maximum distance, on points too many for one machine.

Both sides are cut into cells, and each cell is piped through `orthant`. The parts of the output,
end to end, are the CSV that one process writes with `--raw`. See docs/spark.md.
"""

import argparse
import heapq
import math
import re
import shlex
import subprocess
import tempfile
from collections import namedtuple
from itertools import chain, groupby, islice
from pathlib import Path

from pyspark import StorageLevel

import cells

METRES = {"": 1, "m": 1, "km": 1000, "mi": 1609.344, "nmi": 1852, "ft": 0.3048}
DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
USUAL_NAMES = {
    "lon-column": "lon|lng|long|longitude",
    "lat-column": "lat|latitude",
    "x": "x|easting",
    "y": "y|northing",
    "z": "z",
}
SAMPLED_ROWS = 200_000
DATA, QUERY = 0, 1

# `coordinates` and `cells` are lines of CSV; `place` is where the row lies among the cells.
Row = namedtuple("Row", "number place coordinates cells")
Table = namedtuple("Table", "columns axes rows count usable")


def parse_arguments(words):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("command", choices=["within", "nearest"])
    parser.add_argument("data", help="CSV with a header, or Parquet")
    parser.add_argument("--queries", required=True)
    parser.add_argument("--radius", "--max-distance", dest="distance", required=True, help="such as 5km")
    parser.add_argument("-k", type=int, help="how many neighbours `nearest` gives")
    parser.add_argument("--earth", choices=["sphere", "wgs84"])
    parser.add_argument("-o", "--output", required=True, help="a folder that does not exist yet")
    parser.add_argument("--rows-per-task", type=int, default=500_000, help="of each side")
    parser.add_argument("--orthant", default="orthant", help="the command on the executors")
    parser.add_argument("--delimiter", default=",")
    for name in USUAL_NAMES:
        parser.add_argument(f"--{name}", metavar="COLUMN")
        parser.add_argument(f"--query-{name}", metavar="COLUMN")
    options = parser.parse_args(words)
    if options.k is not None and (options.command == "within" or options.k < 1):
        parser.error("-k is for nearest, and is 1 or more")
    if options.rows_per_task < 1:
        parser.error("--rows-per-task is 1 or more")
    return options


def halo_of(distance, geographic):
    match = re.fullmatch(rf"({DECIMAL}) ?([a-z]*)", distance.lower())
    if not match or float(match[1]) < 0 or match[2] not in (METRES if geographic else [""]):
        raise SystemExit(f"{distance} is not a distance; only geographic data takes a unit")
    return float(match[1]) * METRES[match[2]]


def find_axes(path, columns, prefix, options):
    """The column of each coordinate, by the name that `orthant` is given for it."""
    given = {name: getattr(options, (prefix + name).replace("-", "_")) for name in USUAL_NAMES}

    def named(name):
        pattern = re.escape(given[name]) if given[name] else USUAL_NAMES[name]
        return [at for at, column in enumerate(columns) if re.fullmatch(pattern, column, re.I)]

    globe, plane = ["lon-column", "lat-column"], ["x", "y"]
    if given["z"] or (named("z") and not (given["x"] and given["y"])):
        plane.append("z")
    kinds = [kind for kind in (globe, plane) if any(given[name] for name in kind)] or [globe, plane]
    found = [kind for kind in kinds if all(len(named(name)) == 1 for name in kind)]
    if len(found) != 1:
        raise SystemExit(
            f"{path}: choose the coordinates among {', '.join(columns)} with --{prefix}lon-column "
            f"and --{prefix}lat-column, or with --{prefix}x and --{prefix}y"
        )
    return {name.removesuffix("-column"): named(name)[0] for name in found[0]}


def csv_line(texts):
    def quoted(text):
        return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]|^[ \t]|[ \t]$', text) else text

    return ",".join(map(quoted, texts))


def read_table(spark, path, prefix, options):
    if path.rstrip("/").endswith(".parquet"):
        frame = spark.read.parquet(path)
    else:
        trimmed = {"ignoreLeadingWhiteSpace": True, "ignoreTrailingWhiteSpace": True}
        frame = spark.read.csv(path, header=True, sep=options.delimiter, escape='"', **trimmed)
    axes = find_axes(path, frame.columns, prefix, options)

    def parse(numbered):
        texts, number = numbered
        written = [texts[column].strip() for column in axes.values()]
        if not all(re.search(r"\d", text) for text in written):
            return []
        # `orthant` reads more forms, such as 47°22'N, so to skip the row would change the result.
        if not all(re.fullmatch(DECIMAL, text) for text in written):
            raise ValueError(f"{path}: row {number} has {written}, which are not decimal numbers")
        place = tuple(map(float, written))
        if "lon" in axes and (abs(place[0]) > 360 or abs(place[1]) > 90):
            raise ValueError(f"{path}: row {number} is off the globe, at {written}")
        if max(map(abs, place)) > 1e150:
            return []
        place = cells.on_sphere(*place) if "lon" in axes else place
        return [Row(number, place, ",".join(written), csv_line(texts))]

    texts = frame.rdd.map(lambda row: ["" if value is None else str(value) for value in row])
    texts = texts.filter(any).persist(StorageLevel.MEMORY_AND_DISK)
    rows = texts.zipWithIndex().flatMap(parse).persist(StorageLevel.MEMORY_AND_DISK)
    count, usable = texts.count(), rows.count()
    texts.unpersist()
    if usable < count:
        print(f"{path}: skipped {count - usable} rows without usable coordinates")
    return Table(frame.columns, list(axes), rows, count, usable)


def run_orthant(command, axes, data, queries):
    """Yields the query, the id and the distance of each match, with rows numbered as they are given."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "data.csv"), Path(folder, "queries.csv")]
        for path, rows in zip(paths, (data, queries)):
            path.write_text("\n".join([",".join(axes), *(row.coordinates for row in rows), ""]))
        search = [*command, paths[0], "--queries", "-", "--format", "csv", "--threads", "1"]
        with paths[1].open() as stdin, tempfile.TemporaryFile("w+") as stderr:
            with subprocess.Popen(search, stdin=stdin, stdout=subprocess.PIPE, stderr=stderr, text=True) as process:
                for line in islice(process.stdout, 1, None):
                    query, match, distance, _ = line.split(",", 3)
                    if match:
                        yield int(query), int(match), distance
            stderr.seek(0)
            if process.returncode != 0:
                raise RuntimeError(f"{shlex.join(command)} failed: {stderr.read()}")


def answer_task(command, axes, tagged):
    """Yields each query's number, with its cells and its matches among this task's data."""
    sides = [], []
    for _, (side, row) in tagged:
        sides[side].append(row)
    # In the order of the file, so that ties fall as they do in one process.
    data, queries = (sorted(rows) for rows in sides)
    unmatched = set(range(len(queries)))
    found = run_orthant(command, axes, data, queries) if data and queries else []
    for query, matches in groupby(found, key=lambda match: match[0]):
        unmatched.remove(query)
        matches = [(data[at].number, distance, data[at].cells) for _, at, distance in matches]
        yield queries[query].number, (queries[query].cells, matches)
    for query in unmatched:
        yield queries[query].number, (queries[query].cells, [])


def result_lines(answers, most, data_columns):
    """Merges the answers that each query has from the shares of its cell's data."""
    for query, group in groupby(answers, key=lambda answer: answer[0]):
        texts, lists = zip(*(answer for _, answer in group))
        merged = heapq.merge(*lists, key=lambda match: (float(match[1]), match[0]))
        for number, distance, text in list(islice(merged, most)) or [("", "", "," * (data_columns - 1))]:
            yield f"{query},{number},{distance},{texts[0]},{text}"


def header_of(data, queries):
    own = ["query", "id", "distance", *(f"query_{name}" for name in queries.columns)]
    return csv_line(own + [f"data_{name}" if name in own else name for name in data.columns])


def search(spark, options):
    """Writes the results, and returns the cells that it used."""
    data = read_table(spark, options.data, "", options)
    queries = read_table(spark, options.queries, "query-", options)
    axes = data.axes
    if axes != queries.axes:
        raise SystemExit(f"the data has {', '.join(axes)}, but the queries have {', '.join(queries.axes)}")
    halo = halo_of(options.distance, "lon" in axes)

    share = min(1, SAMPLED_ROWS / max(1, data.usable + queries.usable))
    samples = [side.rows.sample(False, share, 1).map(lambda row: row.place).collect() for side in (queries, data)]
    plan = cells.Cells(*samples, halo, max(1, options.rows_per_task * share))

    most = None if options.command == "within" else options.k or 1
    command = [*shlex.split(options.orthant), options.command]
    command += ["-k", str(most), "--max-distance"] if most else ["--radius"]
    command += [options.distance] + (["--earth", options.earth] if options.earth else [])

    def tagged(table, side, tasks_of):
        return table.rows.flatMap(lambda row: [(task, (side, row)) for task in tasks_of(row.number, row.place)])

    query_count, width, header = max(1, queries.count), len(data.columns), header_of(data, queries)
    parts = math.ceil(query_count / options.rows_per_task)
    (
        tagged(data, DATA, plan.tasks_of_data)
        .union(tagged(queries, QUERY, plan.tasks_of_query))
        .partitionBy(plan.tasks, lambda task: task)
        .mapPartitions(lambda rows: answer_task(command, axes, rows))
        .repartitionAndSortWithinPartitions(parts, lambda query: query * parts // query_count)
        .mapPartitionsWithIndex(
            lambda part, answers: chain([header] if part == 0 else [], result_lines(answers, most, width))
        )
        .saveAsTextFile(options.output)
    )
    for table in (data, queries):
        table.rows.unpersist()
    return plan.cells
