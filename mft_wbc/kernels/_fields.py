"""Named numbers that kernels can change."""

import inspect
from typing import TypeVar, cast

import numpy as np

_Fields = TypeVar("_Fields")


def fields_of(kind: type[_Fields]) -> _Fields:
    """A NumPy record of zeros, with a field for each annotation of ``kind``: float, complex, int or bool.

    A kernel takes it by reference, and reads and writes its fields by name.
    """
    layout = np.dtype(list(inspect.get_annotations(kind).items()), align=True)
    return cast(_Fields, np.zeros(1, layout).view(np.recarray)[0])
