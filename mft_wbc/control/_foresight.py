"""Where the robot is by now, when its newest sample is late."""

import numpy as np
import pinocchio as pin

from mft_wbc.estimation import State
from mft_wbc.kernels import Array, bind, kernel
from mft_wbc.model import Robot

_USUAL_AGE = 0.001
"""The gains are made for a sample of this age (s). Only what is later than that is predicted."""
_SHORTEST, _LONGEST = 0.0005, 0.012
"""A shorter prediction changes nothing, and a longer one is a guess (s)."""
_AGE_TIME = 0.05
"""Time constant of the filter on the age. Jitter in the prediction would be noise on the state (s)."""


class Foresight:
    """Moves q and v ahead by the sample's age, with the accelerations that the QP has asked for in that time."""

    def __init__(self, robot: Robot, accelerations: Array) -> None:
        """``accelerations`` are the QP's last, and are read on each tick."""
        self._model = robot.model
        self._ahead = State.blank(robot)
        self._gained, self._travel = np.zeros((2, robot.nv))
        arrays = accelerations, self._gained, self._ahead.v, self._travel
        self._advance = bind(_advance, *arrays, then=(0.0, 0.0))
        self.reset()

    def reset(self) -> None:
        self._lead = 0.0
        self._gained[:] = 0.0

    def predict(self, state: State, age: float, dt: float) -> State:
        """The state for the QP. Only its q and v may be read."""
        if age <= _USUAL_AGE and self._lead == 0.0:
            return state
        self._lead += (min(max(age - _USUAL_AGE, 0.0), _LONGEST) - self._lead) * dt / (_AGE_TIME + dt)
        if self._lead < _SHORTEST:
            return state
        self._ahead.v[:] = state.v
        self._advance(self._lead, dt)
        self._ahead.q[:] = pin.integrate(self._model, state.q, self._travel)
        return self._ahead


@kernel
def _advance(accelerations: Array, gained: Array, v: Array, travel: Array, lead: float, dt: float) -> None:
    """``gained`` is the speed that the sample does not show yet. It fades as the samples catch up."""
    for j in range(v.shape[0]):
        gained[j] = (gained[j] + dt * accelerations[j]) * lead / (lead + dt)
        travel[j] = lead * (v[j] + gained[j] / 2)
        v[j] += gained[j]
