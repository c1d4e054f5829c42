"""A run's figures, gathered block by block in constant memory."""

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.mft import lti
from mft_wbc.model import LimbModel, Robot, count_saturated
from mft_wbc.scene import TICK
from mft_wbc.simulation._trace import Block

_LTI_EVERY = 10
"""Ticks between evaluations of the LTI."""
_MOST_CHECKPOINTS = 4096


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

    def __init__(self, robot: Robot, min_lti: float) -> None:
        self._robot, self._preferred_lti = robot, min_lti
        self.ticks_outside = self.ticks_at_limit = 0
        self.peak_joint_speed = 0.0
        self._limbs = [LimbModel(robot, limb) for limb in robot.description.limbs]
        self.ticks = self.qp_failures = 0
        self.min_lti, self.max_loop_gap = 1.0, 0.0
        self.wbc, self.tick = Timings(), Timings()
        self._height_sum = 0.0
        self._checkpoints: Array = np.zeros((0, 3))  # ticks, x, sum of heights
        self._latest = np.zeros(3)
        self._every = 1
        count_saturated(robot.motors, *np.zeros((2, 1, len(robot.actuator_names))))  # compile before the run

    def add(self, block: Block) -> None:
        ticks = self.ticks + np.arange(len(block))
        rows = np.c_[ticks, block["base_position"][:, 0], self._height_sum + np.cumsum(block["height"])]
        self._checkpoints = np.r_[self._checkpoints, rows[ticks % self._every == 0]]
        if len(self._checkpoints) > _MOST_CHECKPOINTS:  # the run's middle is not known until it ends
            self._checkpoints, self._every = self._checkpoints[::2], 2 * self._every
        self._latest, self._height_sum = rows[-1], rows[-1, 2]
        self.ticks += len(block)
        self.qp_failures += int(block["qp_failed"].sum())
        self.max_loop_gap = max(self.max_loop_gap, float(block["loop_gap"].max()))
        self.wbc.add(block["wbc_ns"])
        self.tick.add(block["tick_ns"])
        if self._limbs:
            postures = block["q"][::-_LTI_EVERY]
            lowest = np.min([lti(*limb.transmission(postures)) for limb in self._limbs], axis=0)
            self.min_lti = min(self.min_lti, float(lowest.min()))
            self.ticks_outside += _LTI_EVERY * int((lowest < self._preferred_lti).sum())
        count = len(self._robot.actuator_names)
        self.peak_joint_speed = max(
            self.peak_joint_speed, float(np.abs(block["v"][:, self._robot.layout.driven_v]).max())
        )
        self.ticks_at_limit += count_saturated(
            self._robot.motors, block["sensors"][:, count : 2 * count].copy(), block["torques"].copy()
        )

    def motion(self) -> tuple[float, float, float]:
        """The distance covered, and the mean speed and mean height over the second half."""
        middle = self._checkpoints[(len(self._checkpoints) - 1) // 2]
        ticks, travel, heights = (self._latest - middle).tolist()
        distance = float(self._latest[1] - self._checkpoints[0, 1])
        if not ticks:
            return distance, 0.0, float(self._height_sum)
        return distance, travel / (ticks * TICK), heights / ticks
