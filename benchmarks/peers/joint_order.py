"""A URDF parser orders the joints in its own way."""

from collections.abc import Sequence

import numpy as np


def states(
    wanted: Sequence[str], given: list[str], ticks: dict[str, np.ndarray]
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each tick's q and v, with the joints after the floating base in the wanted order."""
    order = np.array([given.index(name) for name in wanted])
    q, v = ticks["q"][:, np.r_[:7, 7 + order]], ticks["v"][:, np.r_[:6, 6 + order]]
    return list(zip(np.ascontiguousarray(q), np.ascontiguousarray(v), strict=True))
