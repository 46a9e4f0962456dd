"""The everyday jobs as a Spark user would write them, in local mode: everyday.py JOB FILE [ARGUMENT...]."""
import json
import os
import sys

os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"

from pyspark.sql import SparkSession
from pyspark.sql import functions as F

job, path, *arguments = sys.argv[1:]
spark = (
    SparkSession.builder.master("local[*]")
    .config("spark.ui.enabled", "false")
    .config("spark.driver.memory", "2g")
    # The default of 200 suits a cluster, and would only slow one machine down.
    .config("spark.sql.shuffle.partitions", os.cpu_count())
    .getOrCreate()
)


def table():
    return spark.read.csv(path, header=True, inferSchema=True)


def rows(frame):
    return [row.asDict() for row in frame.collect()]


def wordcount():
    words = spark.read.text(path).select(F.explode(F.split("value", r"\s+")).alias("word")).where("word <> ''")
    return rows(words.groupBy("word").count().orderBy(F.desc("count"), "word").limit(10))


def rank(start, end, iterations):
    pairs = table().groupBy(F.col(start).alias("node"), F.col(end).alias("target")).count().localCheckpoint()
    totals = pairs.groupBy("node").agg(F.sum("count").alias("total"))
    links = pairs.join(totals, "node").select("node", "target", (F.col("count") / F.col("total")).alias("share"))
    links = links.localCheckpoint()
    nodes = pairs.select("node").union(pairs.select("target")).distinct().localCheckpoint()
    ranks = nodes.withColumn("rank", F.lit(1.0))
    for _ in range(int(iterations)):
        sent = links.join(F.broadcast(ranks), "node").groupBy(F.col("target").alias("node"))
        inflow = sent.agg(F.sum(F.col("rank") * F.col("share")).alias("inflow"))
        updated = (0.15 + 0.85 * F.coalesce("inflow", F.lit(0.0))).alias("rank")
        ranks = nodes.join(inflow, "node", "left").select("node", updated).localCheckpoint()
    return rows(ranks.orderBy(F.desc("rank"), "node").limit(10))


def describe():
    frame = table()
    distinct = frame.select([F.count_distinct(name).alias(name) for name in frame.columns])
    return {"statistics": rows(frame.describe()), "distinct": rows(distinct)[0], "head": rows(frame.limit(5))}


def query(statement):
    table().createTempView("data")
    return rows(spark.sql(statement))


print(json.dumps({"wordcount": wordcount, "rank": rank, "describe": describe, "query": query}[job](*arguments)))
spark.stop()
