"""The sweep with MLlib's KMeans at its defaults, on cached input: mllib.py PARQUET MASTER [NAME=VALUE...]."""
import json
import sys
import time

import numpy as np
import pyarrow.parquet as pq
from pyspark import SparkConf
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession

from solvers import KS

FEATURES = ["latitude", "longitude"]

path, master, *settings = sys.argv[1:]
conf = SparkConf().setMaster(master).setAll([tuple(setting.split("=", 1)) for setting in settings])
spark = SparkSession.builder.config(conf=conf).getOrCreate()
assembler = VectorAssembler(inputCols=FEATURES, outputCol="features")
rows = assembler.transform(spark.read.parquet(path)).select("features").cache()
rows.count()

started = time.perf_counter()
solutions = [KMeans(k=k, seed=1).fit(rows).clusterCenters() for k in KS]
seconds = time.perf_counter() - started
spark.stop()

# MLlib's own trainingCost is from before its last step, so its centres are measured here, off the clock.
north, east = (column.to_numpy() for column in pq.read_table(path, columns=FEATURES).columns)


def wssse(centers):
    least = np.full(len(north), np.inf)
    for latitude, longitude in centers:
        np.minimum(least, (north - latitude) ** 2 + (east - longitude) ** 2, out=least)
    return float(least.sum())


print(json.dumps({"timedSeconds": seconds, "wssse": [wssse(centers) for centers in solutions]}))
