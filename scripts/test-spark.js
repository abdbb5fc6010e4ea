// Runs the Spark job on two local executors, against one process. Needs Java 17.
import { run } from './toolchain.js';
import { pythonWith } from './tools.js';

run(pythonWith('pyspark==4.3.0', 'pyarrow==27.0.0', 'shapely==2.2.0'), ['test/spark/check.py']);
