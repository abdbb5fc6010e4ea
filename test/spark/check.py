"""Runs the job of examples/spark on two executors, and compares its output with that of one process.

`npm run test:spark` runs it. The executors listen on the loopback address.
"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
JOB = ROOT / "examples/spark"
ORTHANT = ["node", str(ROOT / "bundles/node/cli.js")]

os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable)
sys.dont_write_bytecode = True
sys.path.insert(0, str(JOB))

import check_points  # noqa: E402
import check_shapes  # noqa: E402
from pyspark.sql import SparkSession  # noqa: E402


def main():
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.cores.max": "2",
    }
    builder = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings)
    with builder.getOrCreate() as spark:
        for module in JOB.glob("*.py"):
            spark.sparkContext.addPyFile(str(module))
        for checks in (check_shapes, check_points):
            for case in checks.CASES:
                with tempfile.TemporaryDirectory() as folder:
                    checks.check(spark, Path(folder), ORTHANT, *case)


if __name__ == "__main__":
    main()
