"""The loop's estimator and planner where each runs in another process. They hand on what its last message holds."""

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.errors import InputError
from mft_wbc.estimation import Sensors, State
from mft_wbc.model import Robot
from mft_wbc.planning import Command, PlannerSettings, Reference
from mft_wbc.ros._conversions import read_state


class RemoteEstimator:
    def __init__(self, robot: Robot) -> None:
        self.message, self._state = msg.State(), State.blank(robot)

    def update(self, sensors: Sensors) -> State | None:
        return read_state(self.message, self._state)

    def reset(self) -> None:
        """Its own process does that, when the controller's status shows that a fault was cleared."""

    def reassemble(self) -> None:
        """Its own process does that, when the controller's status shows a start."""


class RemotePlanner:
    query = None
    """Its own process asks the service."""

    def __init__(self, robot: Robot) -> None:
        self.message, self._reference = msg.WholePlan(), Reference(robot)

    @property
    def standing(self) -> bool:
        return bool(self.message.standing)

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """A plan that is for no run leaves the last reference in force."""
        if self.message.run:
            if len(self.message.reference) != len(self._reference.buffer):
                raise InputError("the plan does not fit this robot; give the planner the same config and version")
            self._reference.buffer[:] = self.message.reference
        return self._reference

    def reset(self) -> None:
        """Its own process does that, when the controller's status shows a new run."""

    def retune(self, settings: PlannerSettings) -> None:
        """Its parameters are its own node's."""
