"""Whether a sample's numbers could have come from working sensors."""

import math

import numpy as np

from mft_wbc._kernels import Array, bind, kernel
from mft_wbc._linalg import inner
from mft_wbc.estimation import Sensors
from mft_wbc.model import Robot

_PAST_LIMIT = 0.125
"""No joint gets farther than this share of its range past its limits: such a reading is an encoder's."""
_MAX_SPIN, _MAX_ACCELERATION = 70.0, 2000.0
"""Past the range of any robot's IMU (rad/s and m/s²)."""
_TORQUE_FACTOR = 100.0
_HUGE = 1e100
_NOT_UNIT, _SILENT, _FINE = -3, -2, -1


class SampleCheck:
    def __init__(self, robot: Robot) -> None:
        joints = {joint.name: joint for joint in robot.description.joints}
        names, ranges = robot.actuator_names, [joints[name].limits or (-_HUGE, _HUGE) for name in robot.actuator_names]
        torques = np.maximum(_TORQUE_FACTOR * robot._motors[:, 0], _TORQUE_FACTOR)
        fields = {
            "joint_position": (names, [(a - _PAST_LIMIT * (b - a), b + _PAST_LIMIT * (b - a)) for a, b in ranges]),
            "joint_velocity": (names, [(-_HUGE, _HUGE)] * len(names)),
            "joint_torque": (names, np.c_[-torques, torques].tolist()),
            "angular_velocity": ("xyz", [(-_MAX_SPIN, _MAX_SPIN)] * 3),
            "linear_acceleration": ("xyz", [(-_MAX_ACCELERATION, _MAX_ACCELERATION)] * 3),
            "orientation": ("xyzw", [(-2.0, 2.0)] * 4),
        }
        self._labels = [(field, label) for field, (labels, _) in fields.items() for label in labels]
        self._bounds = np.concatenate([bounds for _, bounds in fields.values()])
        self._values = np.zeros(len(self._bounds))
        ends = np.cumsum([len(labels) for labels, _ in fields.values()])
        self._fields = list(zip(fields, np.split(self._values, ends[:-1]), strict=True))
        self.speeds: Array = self._fields[1][1]
        """Of the last sample; NaN where they could not be read."""
        self._first_wrong = bind(_first_wrong, self._values, self._bounds)

    def problem(self, sensors: Sensors) -> str | None:
        problem = None
        for name, target in self._fields:
            values = getattr(sensors, name)
            try:
                if len(values) != len(target):
                    raise ValueError
                target[:] = values
            except (TypeError, ValueError):
                if values is None and name == "orientation":
                    target[:] = 0.5
                else:
                    target[:] = math.nan
                    problem = problem or f"{name} should be {len(target)} numbers (got {values!r:.60})"
        if problem or (index := self._first_wrong()) == _FINE:
            return problem
        if index < 0:
            return "orientation is not a unit quaternion" if index == _NOT_UNIT else "linear_acceleration is all zeros"
        (name, label), value, (low, high) = self._labels[index], self._values[index], self._bounds[index]
        return f"{name} at {label} is " + (
            f"{value:.4g}, not within {low:.4g} to {high:.4g}" if math.isfinite(value) else "not finite"
        )


@kernel
def _first_wrong(values: Array, bounds: Array) -> int:
    for k in range(values.shape[0]):
        if not bounds[k, 0] <= values[k] <= bounds[k, 1]:
            return k
    if not 0.8 < inner(values[-4:], values[-4:]) < 1.2:
        return _NOT_UNIT
    return _SILENT if inner(values[-7:-4], values[-7:-4]) == 0.0 else _FINE
