"""The small linear algebra, against NumPy and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import solve_triangular
from scipy.spatial.transform import Rotation

from mft_wbc import kernels

SIZES = [1, 2, 7, 30]


@pytest.fixture
def random():
    return np.random.default_rng(0)


def definite(random, size):
    factor = random.normal(size=(size, size))
    return factor @ factor.T + np.eye(size)


def test_vector_arithmetic(random):
    a, b = random.normal(size=(2, 3))
    first, second = tuple(a), tuple(b)
    assert_allclose(kernels.add(first, second), a + b)
    assert_allclose(kernels.add(first, second, 0.3), a + 0.3 * b)
    assert_allclose(kernels.subtract(first, second), a - b)
    assert_allclose(kernels.scaled(first, -2.0), -2 * a)
    assert_allclose(kernels.dot(first, second), a @ b)
    assert_allclose(kernels.cross(first, second), np.cross(a, b))
    rotation = Rotation.from_rotvec(b).as_matrix()
    assert_allclose(kernels.rotate(rotation, first), rotation @ a)
    assert_allclose(kernels.unrotate(rotation, first), rotation.T @ a)


def test_vectors_are_read_from_and_written_to_the_right_places():
    matrix = np.arange(36.0).reshape(6, 6)
    assert (kernels.vector(matrix[0]), kernels.vector(matrix[0], 3)) == ((0, 1, 2), (3, 4, 5))
    assert (kernels.column(matrix, 1), kernels.column(matrix, 1, 3)) == ((1, 7, 13), (19, 25, 31))
    kernels.store(matrix[0], (-1.0, -2.0, -3.0), 2)
    assert_array_equal(matrix[0], [0, 1, -1, -2, -3, 5])


@pytest.mark.parametrize("size", [0, *SIZES])
def test_array_operations_stop_at_the_shorter_array(random, size):
    short, long = random.normal(size=size), random.normal(size=size + 2)
    assert kernels.inner(short, long) == pytest.approx(short @ long[:size], abs=1e-13)
    target = long.copy()
    kernels.accumulate(target, short, 0.5)
    assert_allclose(target, long + np.r_[0.5 * short, 0, 0])
    kernels.copy(target, short)
    assert_array_equal(target, np.r_[short, long[size:]])
    kernels.clear(target)
    assert not target.any()


@pytest.mark.parametrize("angle", [0.0, 1e-13, 1e-6, 1.0, 3.0, np.pi - 1e-6, np.pi])
def test_the_rotation_between_two_orientations(random, angle):
    for axis in [*np.eye(3), *random.normal(size=(20, 3))]:
        turn = angle * axis / np.linalg.norm(axis)
        start = Rotation.from_rotvec(random.normal(size=3))
        found = np.array(kernels.rotation_between(start.as_matrix(), (Rotation.from_rotvec(turn) * start).as_matrix()))
        if angle == np.pi and found @ turn < 0:  # half a turn is the same either way round
            found = -found
        assert_allclose(found, turn, atol=1e-8)


@pytest.mark.parametrize("size", SIZES)
def test_a_definite_system_is_solved_from_its_upper_triangle(random, size):
    matrix, right = definite(random, size), random.normal(size=(size, 3))
    system = np.c_[np.triu(matrix), right]
    kernels.solve_definite(system)
    assert_allclose(system[:, size:], np.linalg.solve(matrix, right), atol=1e-12)


@pytest.mark.parametrize("size", SIZES)
def test_the_cholesky_factor_and_its_solves(random, size):
    matrix, right = definite(random, size), random.normal(size=size)
    lower, factor = np.linalg.cholesky(matrix), np.full((size + 2, size + 2), np.nan)
    factor[np.tril_indices(size)] = matrix[np.tril_indices(size)]
    assert kernels.cholesky(factor, size)
    assert_allclose(np.tril(factor[:size, :size], -1), np.tril(lower, -1), atol=1e-12)
    assert_allclose(factor.diagonal()[:size], 1 / lower.diagonal())
    for solve, transposed in ((kernels.solve_lower, "N"), (kernels.solve_lower_transposed, "T")):
        values = right.copy()
        solve(factor, values)
        assert_allclose(values, solve_triangular(lower, right, trans=transposed, lower=True), atol=1e-12)


@pytest.mark.parametrize("corner", [1.0, 1.0 + 1e-13, 0.5, np.nan])
def test_cholesky_refuses_a_matrix_that_is_not_safely_definite(corner):
    assert not kernels.cholesky(np.array([[1.0, 1.0], [1.0, corner]]), 2)


@pytest.mark.parametrize(
    ("rows", "columns", "rank"), [(1, 1, 1), (5, 5, 5), (6, 4, 4), (4, 7, 4), (9, 6, 3), (3, 2, 0)]
)
def test_row_reduction_finds_independent_rows_and_a_solution(random, rows, columns, rank):
    matrix = random.normal(size=(rows, rank)) @ random.normal(size=(rank, columns))
    right = matrix @ random.normal(size=(columns, 2))
    system, pivot_rows, pivot_columns = np.c_[matrix, right], kernels.indices([0] * rows), kernels.indices([0] * rank)
    kernels.row_reduce(system, system.shape, columns, pivot_rows, pivot_columns, kernels.indices([0] * (columns + 2)))
    assert sorted(pivot_rows) == list(range(rows))
    assert_allclose(system[:rank, pivot_columns], np.eye(rank), atol=1e-12)
    assert_allclose(system[rank:], 0, atol=1e-12)
    independent = pivot_rows[:rank]
    expected = np.linalg.solve(matrix[np.ix_(independent, pivot_columns)], right[independent])
    assert_allclose(system[:rank, columns:], expected, atol=1e-11)


def mostly_zero(random, *shape):
    return random.normal(size=shape) * (random.random(shape) < 0.1)


def test_row_reduction_of_a_sparse_system_with_redundant_rows(random):
    square = random.permutation(np.eye(40) + 0.3 * mostly_zero(random, 40, 40))
    matrix, solution = random.permutation(np.r_[square, square[:9] - square[9:18]]), mostly_zero(random, 40, 5)
    system, pivot_columns = np.c_[matrix, matrix @ solution], kernels.indices([0] * 40)
    kernels.row_reduce(system, system.shape, 40, kernels.indices([0] * 49), pivot_columns, kernels.indices([0] * 45))
    assert_allclose(system[:40, 40:], solution[pivot_columns], atol=1e-11)


def test_squares_of_sparse_and_dense_rows_add_up(random):
    rows, total = np.r_[mostly_zero(random, 20, 37), random.normal(size=(2, 37)), np.zeros((1, 37))], np.zeros((37, 37))
    found = [kernels.add_square(total, row, 0.5, kernels.indices([0] * 37)) for row in rows]
    assert_allclose(total, np.tril(0.5 * rows.T @ rows), atol=1e-13)
    assert found == rows.any(axis=1).tolist()


@pytest.mark.parametrize("count", [0, 1, 3, 4, 6])
def test_rows_are_solved_together_as_they_are_alone(random, count):
    root = random.normal(size=(13, 13))
    factor, rows = root @ root.T + np.eye(13), random.normal(size=(count, 13))
    rows[:, :3] = rows[:1, :7] = 0.0
    expected = np.linalg.solve(np.linalg.cholesky(factor), rows.T).T
    assert kernels.cholesky(factor, 13)
    kernels.solve_lower_rows(factor, 13, rows)
    assert_allclose(rows, expected, atol=1e-12)
