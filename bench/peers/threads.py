"""Prints the peers' versions and the size of every thread pool that they use."""
import json
from importlib.metadata import version

import faiss  # noqa: F401 (loads its BLAS and OpenMP)
import polars
import sklearn.cluster  # noqa: F401
from threadpoolctl import threadpool_info

pools = [
    {
        "name": " ".join(filter(None, [pool["internal_api"], pool.get("architecture")])),
        "threads": pool["num_threads"],
        # A BLAS that was built without threads is driven by its caller's OpenMP instead.
        "capped": pool.get("threading_layer") != "disabled",
    }
    for pool in threadpool_info()
]
pools.append({"name": "polars", "threads": polars.thread_pool_size(), "capped": True})
versions = [f"{name} {version(name)}" for name in ["scikit-learn", "faiss-cpu", "polars", "pandas", "pyarrow"]]
print(json.dumps({"versions": versions, "pools": pools}))
