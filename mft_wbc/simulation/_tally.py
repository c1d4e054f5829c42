"""A run's figures, gathered block by block in constant memory."""

import math
from typing import NamedTuple

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.mft import lti
from mft_wbc.model import GRAVITY, LimbModel, Robot, count_saturated
from mft_wbc.scene import TICK
from mft_wbc.simulation._trace import Block

_LTI_EVERY = 10
"""Ticks between evaluations of the LTI."""
_MOST_CHECKPOINTS = 4096
_SLOWEST_TRANSPORT = 0.05
"""A slower robot goes nowhere, and has no cost of transport (m/s)."""


class Motion(NamedTuple):
    """Means over a part of a run, in the heading's frame and in the units of ``Summary``."""

    speed: float
    sideways: float
    turn: float
    height: float
    cost_of_transport: float | None


class Timings:
    """Percentiles of any number of durations, to 0.2%, in constant memory."""

    _BINS_PER_E = 500

    def __init__(self) -> None:
        self._counts = np.zeros(25 * self._BINS_PER_E, dtype=np.int64)
        self._longest = 0

    def add(self, durations_ns: np.ndarray) -> None:
        if len(durations_ns := durations_ns[durations_ns > 0]):
            bins = np.minimum(np.log(durations_ns) * self._BINS_PER_E, len(self._counts) - 1).astype(int)
            np.add.at(self._counts, bins, 1)
            self._longest = max(self._longest, int(durations_ns.max()))

    def exceedance(self) -> tuple[Array, Array]:
        """Durations (µs), and the share of all that lasted at least as long."""
        used = np.flatnonzero(self._counts)
        return np.exp(used / self._BINS_PER_E) / 1000, np.cumsum(self._counts[used][::-1])[::-1] / max(
            self._counts.sum(), 1
        )

    def microseconds(self) -> dict[str, float]:
        total = np.cumsum(self._counts)
        values = {
            f"p{share:g}": min(
                np.exp((np.searchsorted(total, total[-1] * share / 100) + 0.5) / self._BINS_PER_E), self._longest
            )
            for share in (50, 99, 99.9)
        }
        return {name: round(float(value) / 1000, 1) for name, value in {**values, "max": self._longest}.items()}


class Tally:
    """Running totals."""

    def __init__(self, robot: Robot, min_lti: float, payload: float = 0.0) -> None:
        self._weight = (robot.mass + payload) * GRAVITY
        self._robot, self._preferred_lti = robot, min_lti
        self.ticks_outside = self.ticks_at_limit = 0
        self.peak_joint_speed = self.peak_bearing_load = 0.0
        self._landings, self._squared_placement_errors = 0, 0.0
        self.limbs = [LimbModel(robot, limb) for limb in robot.description.limbs]
        self.ticks = self.qp_failures = 0
        self.min_lti, self.max_loop_gap = 1.0, 0.0
        self.wbc, self.tick = Timings(), Timings()
        self._checkpoints: Array = np.zeros((0, 6))  # ticks, the three of travel, and the sums of height and power
        self._latest = np.zeros(6)
        self._every = 1
        count_saturated(robot.motors, *np.zeros((2, 1, len(robot.actuator_names))))  # compile before the run

    def add(self, block: Block) -> None:
        ticks = self.ticks + np.arange(len(block))
        speeds = block["v"][:, self._robot.layout.driven_v]
        power = np.abs(block["applied_torques"] * speeds).sum(axis=1)
        rows = np.c_[ticks, block["travel"], self._latest[4:] + np.cumsum(np.c_[block["height"], power], axis=0)]
        self._checkpoints = np.r_[self._checkpoints, rows[ticks % self._every == 0]]
        if len(self._checkpoints) > _MOST_CHECKPOINTS:  # the run's middle is not known until it ends
            self._checkpoints, self._every = self._checkpoints[::2], 2 * self._every
        self._latest = rows[-1]
        self.ticks += len(block)
        self.qp_failures += int(block["qp_failed"].sum())
        self.max_loop_gap = max(self.max_loop_gap, float(block["loop_gap"].max()))
        self.peak_bearing_load = float(np.fmax.reduce(block["bearing_load"], initial=self.peak_bearing_load))
        self._landings += int(np.isfinite(block["placement_error"]).sum())
        self._squared_placement_errors += float(np.nansum(block["placement_error"] ** 2))
        self.wbc.add(block["wbc_ns"])
        self.tick.add(block["tick_ns"])
        if self.limbs:
            postures = block["q"][::-_LTI_EVERY]
            lowest = np.min([lti(*limb.transmission(postures)) for limb in self.limbs], axis=0)
            self.min_lti = min(self.min_lti, float(lowest.min()))
            self.ticks_outside += _LTI_EVERY * int((lowest < self._preferred_lti).sum())
        count = len(self._robot.actuator_names)
        self.peak_joint_speed = max(self.peak_joint_speed, float(np.abs(speeds).max()))
        self.ticks_at_limit += count_saturated(
            self._robot.motors, block["sensors"][:, count : 2 * count].copy(), block["torques"].copy()
        )

    @property
    def distance(self) -> float:
        """How far the base has gone forward (m)."""
        return float(self._latest[1] - self._checkpoints[0, 1])

    @property
    def energy(self) -> float:
        """The motors' work, Σ|τ q̇| over time (J)."""
        return float(self._latest[5]) * TICK

    @property
    def placement_error(self) -> float | None:
        """The root mean square over the landings (m)."""
        return math.sqrt(self._squared_placement_errors / self._landings) if self._landings else None

    def motion(self, since: float | None = None) -> Motion:
        """The means from a time (s) to the end. By default, over the second half."""
        index = (len(self._checkpoints) - 1) // 2 if since is None else round(since / TICK / self._every)
        start = self._checkpoints[min(index, len(self._checkpoints) - 1)]
        ticks, forward, left, turn, heights, powers = (self._latest - start).tolist()
        if not ticks:
            return Motion(0.0, 0.0, 0.0, float(self._latest[4] / self.ticks), None)
        time = ticks * TICK
        pace = math.hypot(forward, left) / time
        cost = powers / ticks / (self._weight * pace) if pace >= _SLOWEST_TRANSPORT else None
        return Motion(forward / time, left / time, turn / time, heights / ticks, cost)
