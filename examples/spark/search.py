"""Runs a search of `orthant` on data too large for one machine. See docs/spark.md.

    spark-submit search.py within shops.csv --queries homes.csv --radius 5km -o near
    spark-submit search.py contains counties.parquet --queries sales --aggregate count,sum:price -o totals
"""

import sys
from importlib import import_module
from pathlib import Path

from pyspark.sql import SparkSession

# Each is imported when it is needed, since only that of shapes takes Arrow and shapely.
JOBS = {"within": "points", "nearest": "points", "contains": "shapes", "join": "shapes"}


def parse_arguments(words=None):
    words = sys.argv[1:] if words is None else words
    command = next((word for word in words if word in JOBS), None)
    if command is None:
        raise SystemExit(f"{__doc__}\nThe commands are {', '.join(JOBS)}. Each takes --help.")
    return import_module(JOBS[command]).parse_arguments(words)


def search(spark, options):
    return import_module(JOBS[options.command]).search(spark, options)


if __name__ == "__main__":
    arguments = parse_arguments()
    with SparkSession.builder.appName("orthant").getOrCreate() as session:
        for module in Path(__file__).parent.glob("*.py"):
            session.sparkContext.addPyFile(str(module))
        search(session, arguments)
