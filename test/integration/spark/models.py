"""Applies saved pipelines with stock Spark, then fits and saves one: models.py STATIONS NEW_MODEL PIPELINE..."""
import json
import sys

from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.clustering import KMeans
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession

stations, new_model, *pipelines = sys.argv[1:]
spark = SparkSession.builder.getOrCreate()
rows = spark.read.parquet(stations)


def predictions(model):
    return [row.prediction for row in model.transform(rows).select("prediction").collect()]


assembler = VectorAssembler(inputCols=["latitude", "longitude"], outputCol="features")
fitted = Pipeline(stages=[assembler, KMeans(k=4, seed=1, maxIter=3, initMode="random")]).fit(rows)
fitted.save(new_model)
print(json.dumps([predictions(fitted)] + [predictions(PipelineModel.load(path)) for path in pipelines]))
