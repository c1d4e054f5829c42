"""pypoman's double description: a cone's faces from its rays, or an area that may be unbounded.

Each line in is a problem as JSON; each line out, the time and an empty list.
"""

import functools
import json
import sys
import time

import numpy as np
from pypoman import compute_cone_face_matrix
from pypoman.projection import project_polyhedron

for line in sys.stdin:
    request = json.loads(line)
    if "rays" in request:
        call = functools.partial(compute_cone_face_matrix, np.array(request["rays"]).T)
    else:
        call = functools.partial(
            project_polyhedron, *(tuple(map(np.array, request[k])) for k in ("proj", "ineq", "eq"))
        )
    started = time.perf_counter()
    call()
    print(json.dumps([time.perf_counter() - started, []]), flush=True)
