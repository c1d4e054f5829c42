"""Questions about the set {P x: A x = b, x ≥ 0}, each answered by one or a few LPs.

Questions about a point take the stacked system [A; P] x = [b; point].
"""

import numpy as np

from mft_wbc.feasibility._simplex import OPTIMAL, PIVOT, image, maximise, refresh, start
from mft_wbc.kernels import Array, Indices, allocating_kernel

EMPTY, FOUND, WIDE = 0, 1, 2
"""A wide set holds a whole line, or nearly so."""
SAME_POINT = 1e-10


@allocating_kernel
def support(
    tableau: Array, basis: Indices, matrix: Array, bound: Array, output: Array, direction: Array, result: Array
) -> bool:
    """Move to the farthest point along ``direction``. Returns False, with a ray in ``result``, if there is none."""
    cost = np.zeros(tableau.shape[1] - 1)
    for k in range(output.shape[0]):
        for j in range(output.shape[1]):
            cost[j] += direction[k] * output[k, j]
    outcome = maximise(tableau, basis, cost, matrix.shape[1])
    if refresh(tableau, basis, matrix, bound):
        outcome = maximise(tableau, basis, cost, matrix.shape[1])
    image(tableau, basis, output, outcome, result)
    return outcome == OPTIMAL


@allocating_kernel
def polygon(matrix: Array, bound: Array, output: Array) -> tuple[int, Array, Array]:
    """EMPTY, FOUND or WIDE. For a plane set that is found, points that include all of its vertices, and its rays.

    Each edge between known points is pushed outward until no LP can move it, so the result is exact.
    """
    tableau, basis, feasible = start(matrix, bound)
    rays, ends = np.zeros((0, 2)), np.zeros((2, 2))
    if not feasible:
        return EMPTY, rays, rays
    direction, found = np.zeros(2), np.zeros(2)
    points = [(0.0, 0.0)]
    for quarter in range(4):
        direction[0], direction[1] = np.cos(0.3 + quarter * np.pi / 2), np.sin(0.3 + quarter * np.pi / 2)
        if not support(tableau, basis, matrix, bound, output, direction, found):
            break
        points.append((found[0], found[1]))
    if len(points) == 5:
        points[0] = points[4]
    else:  # the boundary comes in along one ray, and goes out along the other
        rays = np.zeros((2, 2))
        if not _open_wedge(tableau, basis, matrix, bound, output, found, rays, ends):
            return WIDE, rays, rays
        x, y = rays[0, 0] + rays[1, 0], rays[0, 1] + rays[1, 1]
        direction[0], direction[1] = -x / np.hypot(x, y), -y / np.hypot(x, y)
        if not support(tableau, basis, matrix, bound, output, direction, found):
            return WIDE, rays, rays
        points = [(ends[0, 0], ends[0, 1]), (found[0], found[1]), (ends[1, 0], ends[1, 1])]
    edge = 0
    while edge < len(points) - 1:
        (x, y), (next_x, next_y) = points[edge], points[edge + 1]
        length, tolerance = np.hypot(next_x - x, next_y - y), SAME_POINT * (1 + abs(x) + abs(y))
        if length > tolerance:
            direction[0], direction[1] = (next_y - y) / length, (x - next_x) / length
            if not support(tableau, basis, matrix, bound, output, direction, found):
                return WIDE, rays, rays
            if direction[0] * (found[0] - x) + direction[1] * (found[1] - y) > tolerance:
                if len(points) > 100_000:
                    raise ArithmeticError("the projection did not converge")
                points.insert(edge + 1, (found[0], found[1]))
                continue
        edge += 1
    result = np.zeros((len(points), 2))
    for k in range(len(points)):
        result[k, 0], result[k, 1] = points[k]
    return FOUND, result, rays


@allocating_kernel
def _open_wedge(
    tableau: Array, basis: Indices, matrix: Array, bound: Array, output: Array, ray: Array, rays: Array, ends: Array
) -> bool:
    """Turn from one ray to the left, then to the right, as far as the set has rays. False at about half a turn.

    The two outermost go into ``rays``, and a point of the edge along each into ``ends``.
    """
    normal, turned = np.zeros(2), 0.0
    for side in range(2):
        sign, x, y = 1.0 - 2 * side, ray[0], ray[1]
        while True:
            x, y = x / np.hypot(x, y), y / np.hypot(x, y)
            rays[side, 0], rays[side, 1], normal[0], normal[1] = x, y, -sign * y, sign * x
            if support(tableau, basis, matrix, bound, output, normal, ends[side]):
                break
            next_x, next_y = ends[side, 0], ends[side, 1]
            turn = np.arctan2(normal[0] * next_x + normal[1] * next_y, x * next_x + y * next_y)
            x, y, turned = next_x, next_y, turned + turn
            if not (turn > 1e-8 and turned < np.pi - 1e-3):
                return False
    return True


@allocating_kernel
def cast(tableau: Array, basis: Indices, bound: Array, direction: Array, normal: Array) -> float:
    """How many times ``direction`` the point can move and stay inside, given ``start`` on its stacked system.

    Where that is finite and not zero, ``normal`` gets that of the face met, with normal·direction = 1.
    """
    rows, size = basis.shape[0], direction.shape[0]
    columns = tableau.shape[1] - rows - 2
    tableau, basis = tableau.copy(), basis.copy()
    first = rows - size
    for i in range(rows):
        tableau[i, -2] = 0.0
        for k in range(size):
            sign = -1.0 if bound[first + k] < 0.0 else 1.0
            tableau[i, -2] -= sign * tableau[i, columns + first + k] * direction[k]
        if basis[i] >= columns:
            if abs(tableau[i, -2]) > 100 * PIVOT:  # the set is flat along this direction
                return 0.0
            tableau[i, -2] = 0.0
    cost = np.zeros(tableau.shape[1] - 1)
    cost[-1] = 1.0
    if maximise(tableau, basis, cost, columns) != OPTIMAL:
        return np.inf
    for k in range(size):
        normal[k] = (-1.0 if bound[first + k] < 0.0 else 1.0) * tableau[rows, columns + first + k]
    for i in range(rows):
        if basis[i] == cost.shape[0] - 1:
            return tableau[i, -1]
    return 0.0


@allocating_kernel
def margin(matrix: Array, bound: Array, units: Array) -> float:
    """The signed 1-norm distance from the point to the boundary, with each output multiplied by its unit."""
    rows, columns, size = matrix.shape[0], matrix.shape[1], units.shape[0]
    tableau, basis, inside = start(matrix, bound)
    if inside:  # the 1-norm's ball is the hull of its corners on the axes
        nearest, direction, normal = np.inf, np.zeros(size), np.zeros(size)
        for k in range(size):
            for sign in (1.0, -1.0):
                direction[k] = sign
                nearest = min(nearest, units[k] * cast(tableau, basis, bound, direction, normal))
            direction[k] = 0.0
        return nearest
    elastic, cost = np.zeros((rows, columns + 2 * size)), np.zeros(columns + 2 * size + rows + 1)
    for i in range(rows):
        for j in range(columns):
            elastic[i, j] = matrix[i, j]
    for k in range(size):
        elastic[rows - size + k, columns + k], elastic[rows - size + k, columns + size + k] = 1.0, -1.0
        cost[columns + k] = cost[columns + size + k] = -units[k] / units[0]
    tableau, basis, nonempty = start(elastic, bound)
    if not nonempty:
        return -np.inf
    maximise(tableau, basis, cost, elastic.shape[1])
    distance = 0.0
    for i in range(rows):
        distance += cost[basis[i]] * tableau[i, -1] * units[0]
    return distance
