"""Times the ten-k sweep on a file of doubles: sweep.py FILE DIMENSIONS scikit-learn|faiss."""
import json
import sys
import time

import numpy as np

from solvers import KS, open_solver

path, dimensions, name = sys.argv[1:]
fit = open_solver(name, 1)
points = np.fromfile(path).reshape(-1, int(dimensions))
points -= points.mean(axis=0)
given = points.astype(np.float32) if name == "faiss" else points

started = time.perf_counter()
models = [fit(given, k) for k in KS]
# scikit-learn has each WSSSE already; faiss trains on a sample, and needs a pass over the points for it.
for model in models:
    model.wssse()
seconds = time.perf_counter() - started

# The figures that are compared are in double precision for everyone.
exact = [float(((points - model.centers[model.nearest(given)[0]]) ** 2).sum()) for model in models]
print(json.dumps({"timedSeconds": seconds, "wssse": exact}))
