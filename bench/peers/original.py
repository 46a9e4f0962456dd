"""The steps of the Scala job that this project replaces, through pyspark in local mode: original.py FILE."""
import json
import os
import sys

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession

from solvers import KS

spark = SparkSession.builder.master("local[*]").config("spark.ui.enabled", "false").getOrCreate()
spark.read.json(sys.argv[1]).write.parquet("data.parquet")
assembler = VectorAssembler(inputCols=["latitude", "longitude"], outputCol="features")
train, test = assembler.transform(spark.read.parquet("data.parquet")).randomSplit([0.7, 0.3], seed=1)


def wssse(model):
    centers = model.clusterCenters()
    rows = model.transform(test).collect()
    return float(sum(row.features.squared_distance(centers[row.prediction]) for row in rows))


sweep = [{"k": k, "wssseTest": wssse(KMeans(k=k, seed=1).fit(train))} for k in KS]
model = KMeans(k=10, seed=1).fit(train)
predictions = [row.prediction for row in model.transform(test).collect()]
model.write().overwrite().save("model")
print(json.dumps({"sweep": sweep, "predictions": predictions}))
