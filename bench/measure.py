"""Runs a command and writes its wall time and peak memory, which Node cannot read for a child, to descriptor 3."""
import json
import os
import resource
import subprocess
import sys
import time

started = time.perf_counter()
code = subprocess.call(sys.argv[1:])
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
os.write(3, json.dumps({"seconds": seconds, "peakBytes": peak}).encode())
sys.exit(code)
