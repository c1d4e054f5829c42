"""One limb's force polytope (Orsolino et al.)."""

import numpy as np
from numpy.typing import ArrayLike

from mft_wbc.errors import InputError
from mft_wbc.feasibility._convex_set import ConvexSet, checked_vector
from mft_wbc.feasibility._lifting import Lifting
from mft_wbc.kernels import Array


def force_polytope(
    jacobian: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    bias: ArrayLike | None = None,
    *,
    pseudo_inverse: bool = False,
) -> ConvexSet:
    """The forces f on a limb's end for which the torques ``bias`` − Jᵀ f are within their bounds.

    ``bias`` is what the limb's own weight and motion take. Where the limb is redundant, the
    pseudo-inverse of the paper's (4) also counts torques that no force balances, and so overstates the
    set. Where it has too few joints, the exact set is unbounded: the structure carries the rest.
    """
    matrix = np.array(jacobian, dtype=float, ndmin=2)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(f"the Jacobian must be a finite matrix with a column per joint (got shape {matrix.shape})")
    joints = matrix.shape[1]
    low, high = checked_vector("lower", lower, joints), checked_vector("upper", upper, joints)
    if (low > high).any():
        raise InputError(f"joint {np.argmax(low > high)} has a lower bound above its upper")
    rest = np.zeros(joints) if bias is None else checked_vector("bias", bias, joints)
    torque, lever = np.abs(np.r_[low, high, rest]).max() or 1.0, np.abs(matrix).max() or 1.0
    torques = Lifting.box((rest - high) / torque, (rest - low) / torque)
    return ConvexSet(balancing(matrix / lever, torques, pseudo_inverse), np.full(len(matrix), torque / lever))


def balancing(jacobian: Array, torques: Lifting, pseudo_inverse: bool) -> Lifting:
    """The forces f with Jᵀ f among ``torques``."""
    if pseudo_inverse:
        return torques.mapped(np.linalg.pinv(jacobian.T, rcond=1e-9).astype(float))
    anything = np.full(len(jacobian), np.inf)
    return Lifting.box(-anything, anything).within(jacobian.T, torques)
