"""Live views of Pinocchio's data: arrays that change when its algorithms run, with no copy.

This is the only module that relies on how Pinocchio lays out its memory, and on its Python bindings sharing that
memory. Fetching the same values on every tick would cost more than computing them.
"""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from mft_wbc.errors import MftWbcError
from mft_wbc.kernels import Array

ORIGIN = 3
"""The row of a placement that holds its origin. Rows 0 to 2 hold its axes."""

_NUMBER_BYTES = 8
_ROW_BYTES = 3 * _NUMBER_BYTES
_PLACEMENT_BYTES = 4 * _ROW_BYTES


class JointViews(NamedTuple):
    """Where the joints are and how they move, in the world."""

    placements: Array
    """``data.oMi``, with shape (joints, 4, 3)."""
    twists: Array
    """The columns of ``data.J``, with shape (nv, 6)."""
    twist_rates: Array
    """The columns of ``data.dJ``, with shape (nv, 6)."""


class DynamicsViews(NamedTuple):
    """What ``computeAllTerms`` finds besides."""

    mass_matrix: Array
    rigid_bias: Array
    com: Array
    momentum_matrix: Array
    momentum_matrix_rate: Array


def joint_views(data: pin.Data) -> JointViews:
    # Pinocchio stores by column, so a transpose has contiguous rows. The reshape is for a robot with one coordinate.
    return JointViews(_placements(data), data.J.T.reshape(-1, 6), data.dJ.T.reshape(-1, 6))


def dynamics_views(data: pin.Data) -> DynamicsViews:
    return DynamicsViews(data.M.T, data.nle, data.com[0], data.Ag, data.dAg)  # M is symmetric


def _placements(data: pin.Data) -> Array:
    """Pinocchio offers no array of them. They lie one after the other, each a rotation and then a translation."""
    first, count = data.oMi[0].rotation, len(data.oMi)
    for index in range(count):
        placement, start = data.oMi[index], first.ctypes.data + _PLACEMENT_BYTES * index
        addresses = placement.rotation.ctypes.data, placement.translation.ctypes.data
        if addresses != (start, start + ORIGIN * _ROW_BYTES):
            raise MftWbcError(f"Pinocchio {pin.__version__} lays out its placements in an unknown way")
    strides = _PLACEMENT_BYTES, _ROW_BYTES, _NUMBER_BYTES
    return np.lib.stride_tricks.as_strided(first, shape=(count, 4, 3), strides=strides)
