"""Pendular areas by pypoman. Each line in is a problem as JSON; each line out, the time and the vertices."""

import json
import sys
import time

import numpy as np
from pypoman import project_polytope

for line in sys.stdin:
    request = json.loads(line)
    problem = {key: tuple(np.array(part) for part in request[key]) for key in ("proj", "ineq", "eq")}
    started = time.perf_counter()
    vertices = project_polytope(**problem, method=request["method"])
    print(json.dumps([time.perf_counter() - started, np.array(vertices).tolist()]), flush=True)
