import sys
from types import SimpleNamespace

import numpy as np
import pytest

from mft_wbc.kernels import copier

VALUES = np.arange(6.0).reshape(2, 3)
ODD = [VALUES.tolist(), VALUES.astype(int), VALUES.astype(">f8"), np.asfortranarray(VALUES), VALUES.view(np.recarray)]


def test_like_arrays_are_copied_without_numpy():
    targets, odd = {"a": np.zeros((2, 3)), "flags": np.zeros(2, bool), "none": np.zeros(0)}, []
    copier(targets, lambda *pair: odd.append(pair))(SimpleNamespace(a=VALUES, flags=np.ones(2, bool), none=np.zeros(0)))
    assert (targets["a"].tolist(), targets["flags"].tolist(), odd) == (VALUES.tolist(), [True, True], [])


@pytest.mark.parametrize("value", ODD)
def test_other_values_are_assigned_by_numpy(value):
    target = np.zeros((2, 3))
    copier({"a": target})(SimpleNamespace(a=value))
    assert target.tolist() == VALUES.tolist()


@pytest.mark.parametrize("value", [None, (1, 2), np.zeros((3, 2)), np.zeros(6), np.zeros((2, 3, 1)), np.zeros((2, 2))])
def test_what_does_not_fit_goes_to_the_given_function(value):
    target, odd = np.ones((2, 3)), []
    copier({"a": target}, lambda *pair: odd.append(pair))(SimpleNamespace(a=value))
    assert target.all() and len(odd) == 1 and odd[0][0] == "a" and odd[0][1] is value


def test_errors_are_raised_and_no_reference_leaks():
    copy, values = copier({"a": np.zeros(2)}), [np.ones(2), [1, 2], np.ones(3)]
    counts = list(map(sys.getrefcount, values))
    for _ in range(5):
        copy(SimpleNamespace(a=values[0]))
        copy(SimpleNamespace(a=values[1]))
        with pytest.raises(ValueError, match="broadcast"):
            copy(SimpleNamespace(a=values[2]))
    assert list(map(sys.getrefcount, values)) == counts
    with pytest.raises(AttributeError):
        copy(None)
    with pytest.raises(ValueError, match="contiguous"):
        copier({"a": np.zeros(4)[::2]})
