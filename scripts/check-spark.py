"""Runs the Spark recipe of docs/command-line.md, and compares it with one process.

Optional: it needs Java, `pip install pyspark` and a built checkout. The cluster is two executor
processes on the loopback address.
"""

import os
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
os.environ["SPARK_LOCAL_HOSTNAME"] = "localhost"
os.environ["PYSPARK_PYTHON"] = sys.executable

from pyspark import SparkConf, SparkContext  # noqa: E402

ROOT = Path(__file__).resolve().parent.parent
QUERIES = 20_000


def write_inputs(folder):
    """The files that the recipe names, and an `orthant` command for the executors."""
    command = folder / "bin" / "orthant"
    command.parent.mkdir()
    command.write_text(f'#!/bin/sh\nexec node "{ROOT}/dist/cli/main.js" "$@"\n')
    command.chmod(0o755)
    os.environ["PATH"] = f"{command.parent}{os.pathsep}{os.environ['PATH']}"

    airports = ROOT / "node_modules/vega-datasets/data/airports.csv"
    subprocess.run(["orthant", "build", airports, "-o", "airports.orthant"], check=True)
    numbers = random.Random(1)
    rows = (
        f'"Résidence, {row:06}",{numbers.uniform(25, 49):.5f},{numbers.uniform(-125, -67):.5f}\n'
        for row in range(QUERIES)
    )
    Path("homes.csv").write_text("name,lat,lon\n" + "".join(rows), encoding="utf-8")


def without_query_numbers(lines):
    """Each partition numbers its own queries from 0."""
    return [re.sub(r'^\{"query":\d+,', "{", line) for line in lines]


def run_recipe():
    manual = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    recipe = re.search(r"```python\n(.*?)```", manual, re.DOTALL).group(1)
    settings = SparkConf().setMaster("local-cluster[2,1,1024]").setAppName("orthant")
    settings.set("spark.driver.host", "127.0.0.1").set("spark.driver.bindAddress", "127.0.0.1")
    settings.set("spark.ui.enabled", "false").set("spark.ui.showConsoleProgress", "false")
    with SparkContext(conf=settings) as context:
        context.setLogLevel("ERROR")
        names = {"sc": context}
        exec(recipe, names)
        return names["results"].collect(), names["results"].getNumPartitions()


def main():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs(Path(folder))
        search = "orthant nearest airports.orthant --queries homes.csv --format ndjson".split()
        alone = subprocess.check_output(search, encoding="utf-8").splitlines()
        spread, partitions = run_recipe()
        os.chdir(ROOT)
    if len(alone) != QUERIES or without_query_numbers(spread) != without_query_numbers(alone):
        sys.exit(f"Spark gave {len(spread)} results, which differ from the {len(alone)} of one process")
    print(f"{len(spread)} results from {partitions} partitions equal those of one process")


if __name__ == "__main__":
    main()
