// Runs the Spark example on two local executors, against one process. Needs Java 17.
import { run } from './toolchain.js';
import { pythonWith } from './tools.js';

run(pythonWith('pyspark==4.3.0'), ['scripts/check-spark.py']);
