"""The index of a limb that has no LTI: how near its transmission is to the one that it has at home."""

import numpy as np

from mft_wbc.kernels import Array, Flags


class Manipulability:
    """Compares the output's speed with that at home, for the same motor speeds in the worst direction.

    Like the LTI's two parts, both results are 1 at best. The first falls to 0 where the motors move but the output does
    not. The second falls to 0 where the output can move with the motors locked.

    Args:
        home: The output's Jacobian at home.
        turning: Which of its rows are angular. They are multiplied by ``size``, to compare with the others.
    """

    def __init__(self, home: Array, turning: Flags, size: float) -> None:
        self._lengths = np.where(turning, size, 1.0)[:, None]
        _, gains, directions = np.linalg.svd(home * self._lengths, full_matrices=False)
        self._to_unit_speeds = directions.T / np.maximum(gains, 1e-12)

    def __call__(self, output: Array) -> tuple[float, float]:
        if not np.isfinite(output).all():
            return 0.0, 0.0
        gains = np.linalg.svd(output * self._lengths @ self._to_unit_speeds, compute_uv=False)
        return min(float(gains[-1]), 1.0), 1 / max(float(gains[0]), 1.0)
