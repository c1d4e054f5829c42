"""Bound kernels are compiled with shortcuts. They must compute what Python does."""

import numpy as np
import pytest

from mft_wbc.kernels import bind, kernel


def index_in_every_way(cube, counts, flags, points, i, j):
    cube[i, j, -1] += cube[j][i][0] + cube[-1, i, j] ** 2 + cube[1, :, j][i]
    cube[0, 1:][j, i] = counts[i] / 4 + len(cube[i, j:]) + len(cube[:, :j, 1][0]) + len(counts[9:])
    cube[2, ::2, 0][-1] = counts[::-1][j]
    counts[j] = counts[i] // 2 + (counts[j] << 1) % 5 + flags[j]
    flags[i] = counts[i] > cube[0, 0, 0]
    points[i] *= points[j] - 2
    counts[0] = 2.75
    return cube[i, j, -1] - counts[j]


@pytest.mark.parametrize("order", ["C", "F"])
def test_indexing_and_arithmetic_equal_pythons(order):
    random = np.random.default_rng(0)
    ours = random.normal(size=(3, 5, 4)).copy(order), random.integers(-9, 9, 4), np.ones(4, bool), np.arange(4) + 1j
    plain = [array.copy() for array in ours]
    bound = bind(kernel(index_in_every_way), *ours, then=(0, 0))
    for i, j in random.integers(-3, 3, size=(20, 2)).tolist():
        assert bound(i, j) == pytest.approx(index_in_every_way(*plain, i, j), rel=1e-12)
        for got, expected in zip(ours, plain, strict=True):
            np.testing.assert_allclose(got, expected, rtol=1e-12)


def with_a_step(values, step):
    return values[::step][1]


def test_a_slice_with_a_step_of_zero_still_raises():
    bound = bind(kernel(with_a_step), np.arange(5.0), then=(0,))
    assert bound(3) == 3.0
    with pytest.raises(ValueError, match="step cannot be zero"):
        bound(0)


def with_a_closure(values, scale):
    def scaled(index):
        return scale * values[index]

    return scaled(0) + scaled(-1)


def test_a_kernel_may_define_a_function():
    assert bind(kernel(with_a_closure), np.array([1.0, 5.0, 2.0]), 3.0)() == 9.0
