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
    """Compute the forces f on a limb's end for which the torques ``bias`` − Jᵀ f are within their bounds.

    If the limb has too few joints, the exact set is unbounded: the structure carries the other forces.

    Args:
        jacobian: J, with a row for each component of f and a column for each joint (m/rad).
        lower: Each joint's lowest torque (N·m).
        upper: Each joint's highest torque (N·m).
        bias: The torques that the limb's own weight and motion need. By default zero (N·m).
        pseudo_inverse: Use the pseudo-inverse, as the paper's (4) does. For a redundant limb this overstates the set,
            since it also counts torques that no force balances.

    Returns:
        The set of forces (N).

    Raises:
        InputError: The sizes do not match, a number is not finite, or a lower bound is above its upper bound.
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
