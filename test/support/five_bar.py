"""The five-bar leg in closed form."""

import numpy as np


def solve_leg(legs, foot):
    """Hip angles (fore, rear), knee bends, and the input and output index, for rows of (x, z). NaN out of reach."""
    foot = np.atleast_2d(foot)
    hips, bends, calves = [], [], []
    for sign in (1, -1):
        to_foot = foot - [sign * legs.hip_spacing / 2, 0]
        span = np.linalg.norm(to_foot, axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            opening = np.arccos((legs.thigh_length**2 + span**2 - legs.calf_length**2) / (2 * legs.thigh_length * span))
            bends.append(
                np.arccos(
                    (span**2 - legs.thigh_length**2 - legs.calf_length**2) / (2 * legs.thigh_length * legs.calf_length)
                )
            )
        hips.append(np.arctan2(to_foot[:, 0], -to_foot[:, 1]) + sign * opening)
        calves.append(hips[-1] - sign * bends[-1])
    return np.transpose(hips), np.transpose(bends), np.sin(bends).min(axis=0), np.sin(calves[1] - calves[0])


def foot_of(legs, hips):
    """Forward kinematics for rows of hip angles, with the foot on the far side of the knees."""
    knees = [
        np.c_[s * legs.hip_spacing / 2 + legs.thigh_length * np.sin(h), -legs.thigh_length * np.cos(h)]
        for s, h in zip((1, -1), hips.T, strict=True)
    ]
    across = knees[0] - knees[1]
    width = np.linalg.norm(across, axis=1, keepdims=True)
    return (knees[0] + knees[1]) / 2 + np.sqrt(legs.calf_length**2 - width**2 / 4) * np.c_[
        across[:, 1], -across[:, 0]
    ] / width
