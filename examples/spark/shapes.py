"""`orthant contains` and `orthant join` on GeoParquet too large for one machine.

One side owns the results: the queries, or with --aggregate the data. Each of its rows goes to one
task, so no pair is found twice, and the task gets every row of the other side that could match.
"""

import argparse
import math
import shlex
import subprocess
import tempfile
from collections import namedtuple
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.fs
import pyarrow.parquet as pq
import shapely

import geoparquet
from geoparquet import groups_of, pack, unpack

SAMPLED_ROWS = 200_000
# Rows with no shape have a task of their own, as have those that span the globe.
NOWHERE, EVERYWHERE = 0, 1
PASSED_ON = {"predicate": "store", "overlap": "store_true", "keep-unmatched": "store_true"}
PASSED_ON |= {"aggregate": "store", "shape": "store", "antimeridian": "store", "earth": "store"}

# `column` holds the numbers of this side's rows in the results.
Side = namedtuple("Side", "column source")


def parse_arguments(words):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("command", choices=["contains", "join"])
    parser.add_argument("data", help="GeoParquet: a file or a folder")
    parser.add_argument("other", nargs="?", help="the second file of join")
    parser.add_argument("--queries", help="the queries of contains")
    for name, action in PASSED_ON.items():
        parser.add_argument(f"--{name}", action=action, help="as on the command line")
    parser.add_argument("-o", "--output", required=True, help="a folder that does not exist yet")
    parser.add_argument("--rows-per-task", type=int, default=500_000, help="of both sides together")
    parser.add_argument("--orthant", default="orthant", help="the command on the executors")
    options = parser.parse_intermixed_args(words)
    if (options.other is None, options.queries is None) != (options.command != "join", options.command == "join"):
        parser.error("join takes two files, and contains takes one and --queries")
    if options.rows_per_task < 1:
        parser.error("--rows-per-task is 1 or more")
    return options


def command_for(options, data, queries, output):
    words = [*shlex.split(options.orthant), options.command, data]
    words += [queries] if options.command == "join" else ["--queries", queries]
    for name in PASSED_ON:
        value = getattr(options, name.replace("-", "_"))
        words += [] if not value else [f"--{name}" if value is True else f"--{name}={value}"]
    return [*map(str, words), "--threads", "1", "-o", str(output)]


class Tiles:
    """Columns of equally many sampled boxes, each cut into rows. Any tiling gives the same results."""

    def __init__(self, boxes, tiles, is_geographic):
        self.is_geographic = is_geographic
        self.across = math.ceil(math.sqrt(tiles))
        x, y = self._centres(boxes)
        shares = np.arange(1, self.across) / self.across
        cuts = lambda values: np.quantile(values, shares) if len(values) else shares  # noqa: E731
        self.columns = cuts(x)
        self.rows = [cuts(y[np.searchsorted(self.columns, x) == at]) for at in range(self.across)]
        self.tasks = EVERYWHERE + 1 + self.across**2

    def tasks_of(self, boxes, first_row):
        x, y = self._centres(boxes)
        deal = np.random.default_rng(first_row)
        columns = self._places(self.columns, x, deal)
        tasks = EVERYWHERE + 1 + columns * self.across
        for column, rows in groups_of(columns):
            tasks[rows] += self._places(self.rows[column], y[rows], deal)
        tasks[self.is_geographic & (boxes[:, 2] - boxes[:, 0] >= 360)] = EVERYWHERE
        tasks[np.isnan(x)] = NOWHERE
        return tasks

    @staticmethod
    def _centres(boxes):
        return (boxes[:, 0] + boxes[:, 2]) / 2, (boxes[:, 1] + boxes[:, 3]) / 2

    @staticmethod
    def _places(cuts, values, deal):
        """A crowd at one place fills several shares, and is dealt out among them."""
        return deal.integers(np.searchsorted(cuts, values, "left"), np.searchsorted(cuts, values, "right") + 1)


def sample_of(pieces, reader, share):
    """Some of the boxes, and the row with the largest box of all, which `answer_task` needs."""

    def sample(piece):
        boxes = reader.boxes(piece)
        (rows,) = np.nonzero(~np.isnan(boxes[:, 0]))
        if len(rows) == 0:
            return []
        areas = np.prod(boxes[rows, 2:] - boxes[rows, :2], axis=1)
        chosen = rows[np.random.default_rng(piece.first_row).random(len(rows)) < share]
        return [(boxes[chosen], (areas.max(), piece, int(rows[areas.argmax()])))]

    found = pieces.flatMap(sample).collect()
    if not found:
        raise SystemExit("one of the inputs has no row with a shape")
    _, piece, row = max((largest for _, largest in found), key=lambda largest: largest[0])
    spare = piece.first_row + row, pack(reader.rows(piece).take([row]))
    return np.concatenate([boxes for boxes, _ in found]), spare


def extents_of(pieces, reader, tiles):
    """The box around the rows that each task owns."""

    def extents(piece):
        boxes = reader.boxes(piece)
        for task, rows in groups_of(tiles.tasks_of(boxes, piece.first_row)):
            if task != NOWHERE:
                yield task, (*boxes[rows, :2].min(axis=0), *boxes[rows, 2:].max(axis=0))

    union = lambda a, b: (*map(min, a[:2], b[:2]), *map(max, a[2:], b[2:]))  # noqa: E731
    return pieces.flatMap(extents).reduceByKey(union).collectAsMap()


def answer_task(options, sides, spares, parcels):
    """Runs `orthant` on one task's rows, which come in the order of their files. `sides[0]` is the owner.

    `orthant` refuses a file with no shape, so a side may be given its spare row too. As the other side's
    it matches nothing that it should not, and as the owner's its results are dropped.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = {side.column: Path(folder, f"{side.column}.parquet") for side in sides}
        writers = [pq.ParquetWriter(paths[side.column], unpack(spare).schema) for side, (_, spare) in zip(sides, spares)]
        numbers = [[np.empty(0, np.int64)], [np.empty(0, np.int64)]]
        for (_, side, _), (rows, packed) in parcels:
            writers[side].write_table(unpack(packed))
            numbers[side].append(rows)
        numbers = [np.concatenate(rows) for rows in numbers]
        owned = len(numbers[0])
        for side, (number, packed) in enumerate(spares):
            if number not in numbers[side]:
                writers[side].write_table(unpack(packed))
                numbers[side] = np.append(numbers[side], number)
            writers[side].close()

        output = Path(folder, "results.parquet")
        command = command_for(options, paths["id"], paths["query"], output)
        process = subprocess.run(command, capture_output=True, text=True)
        if process.returncode != 0:
            raise RuntimeError(f"{shlex.join(command)} failed: {process.stderr}")
        results = pq.read_table(output, arrow_extensions_enabled=False)
    results = results.filter(pa.array(results[sides[0].column].to_numpy() < owned))
    for side, rows in zip(sides, numbers):
        place = results.schema.get_field_index(side.column)
        if place >= 0:
            renumbered = pa.array(rows).take(results[place]).cast(results.field(place).type)
            results = results.set_column(place, results.field(place), renumbered)
    return results


def write_part(output, column, part, packed):
    tables = [unpack(each) for each in packed]
    geos = [geoparquet.geo_of(table.schema) or {"columns": {}} for table in tables]
    types = {name for geo in geos for each in geo["columns"].values() for name in each["geometry_types"]}
    # The tasks that made this part also made rows of others, so only a lone type is sure to be in it.
    types = types if len(types) == 1 else ()
    table = pa.concat_tables(tables, promote_options="permissive").sort_by(column)
    filesystem, folder = geoparquet.locate(output)
    table = table.replace_schema_metadata(geoparquet.with_geo(tables[0].schema, types).metadata)
    geoparquet.write_table(table, f"{folder}/part-{part:05}.parquet", filesystem)


def search(spark, options):
    """Writes the results, and returns the extents of the tasks."""
    data = Side("id", geoparquet.Input(options.data))
    queries = Side("query", geoparquet.Input(options.other or options.queries))
    if data.source.system != queries.source.system:
        raise SystemExit("the two inputs are in different coordinate systems; bring them into one first")
    filesystem, folder = geoparquet.locate(options.output)
    if filesystem.get_file_info(folder).type != pyarrow.fs.FileType.NotFound:
        raise SystemExit(f"{options.output} exists already")

    inputs = [data, queries] if options.aggregate else [queries, data]
    pieces = [spark.sparkContext.parallelize(side.source.pieces, max(1, len(side.source.pieces))) for side in inputs]
    sides = [Side(side.column, side.source.reader()) for side in inputs]
    total = data.source.count + queries.source.count
    samples, spares = zip(*(sample_of(own, side.source, SAMPLED_ROWS / max(1, total)) for own, side in zip(pieces, sides)))
    tiles = Tiles(np.concatenate(samples), total / options.rows_per_task, data.source.is_geographic)
    extents = extents_of(pieces[0], sides[0].source, tiles)
    tasks, boxes_of_tasks = np.array(list(extents)), np.array(list(extents.values()))

    def deal_out(side, piece):
        table, boxes = sides[side].source.rows(piece), sides[side].source.boxes(piece)
        if side == 0:
            rows, wanted_by = np.arange(len(boxes)), tiles.tasks_of(boxes, piece.first_row)
        else:
            rows, hits = shapely.STRtree(shapely.box(*boxes_of_tasks.T)).query(shapely.box(*boxes.T))
            wanted_by = tasks[hits]
        for task, places in groups_of(wanted_by):
            own = rows[places]
            yield (task, side, piece.first_row), (piece.first_row + own, pack(table.take(own)))

    def answer(parcels):
        for _, own in groupby(parcels, key=lambda parcel: parcel[0][0]):
            results = answer_task(options, sides, spares, own)
            # The first part is written even if nothing matches, so that the output has its columns.
            yield 0, pack(results.slice(0, 0))
            for part, rows in groups_of(results[sides[0].column].to_numpy() // options.rows_per_task):
                yield part, pack(results.take(rows))

    filesystem.create_dir(folder)
    output = options.output if "://" in options.output else folder
    (
        pieces[0]
        .flatMap(lambda piece: deal_out(0, piece))
        .union(pieces[1].flatMap(lambda piece: deal_out(1, piece)))
        .repartitionAndSortWithinPartitions(tiles.tasks, lambda key: key[0])
        .mapPartitions(answer)
        .groupByKey(math.ceil(inputs[0].source.count / options.rows_per_task))
        .foreach(lambda part: write_part(output, sides[0].column, *part))
    )
    filesystem.open_output_stream(f"{folder}/_SUCCESS").close()
    return extents
