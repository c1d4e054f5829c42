"""A simulated robot's rigid bodies, and the simulators that can move them."""

import importlib
import math
from abc import ABC, abstractmethod
from types import ModuleType

from mft_wbc.errors import unknown_name
from mft_wbc.kernels import Array

_EXTERNAL = {"dart": "_dart", "gazebo-classic": "_classic", "gazebo": "_harmonic", "webots": "_webots"}
SIMULATORS = ("mujoco", *_EXTERNAL)


class Plant(ABC):
    """Takes joint torques and a force on the base, and gives the truth. The arrays are updated in place.

    Attributes:
        q: The positions, laid out as in ``Robot.layout``.
        v: The velocities, laid out likewise.
        imu: The IMU's orientation (x, y, z, w), angular velocity, and mean specific force over the last tick.
        base_position: In the world (m).
        base_rotation: From the base's axes to the world's.
        base_velocity: In the world's axes. For a planar robot, only x needs to be filled (m/s).
        bearing_load: The largest force on any hinge during the last tick (N). NaN if the simulator does not give it.
    """

    q: Array
    v: Array
    imu: Array
    base_position: Array
    base_rotation: Array
    base_velocity: Array
    bearing_load = math.nan

    @abstractmethod
    def step(self, torques: Array, push: float, sideways: float = 0.0, upward: float = 0.0) -> None:
        """Advance by one tick, with forces along x, y and z (N) on the base's CoM."""

    @abstractmethod
    def hold(self) -> None:
        """Bring the robot to rest where it is, as if on a crane."""

    @abstractmethod
    def foot_position(self, contact: int) -> list[float]:
        """Of a contact's frame, in the world (m)."""

    @abstractmethod
    def loop_gap(self) -> float:
        """The widest gap in any loop (m)."""

    @abstractmethod
    def touching(self) -> set[int]:
        """The contacts that touch the ground."""

    def at_the_motors(self) -> tuple[Array, Array]:
        """q and v as the encoders see them. They differ from the links' by the backlash."""
        return self.q, self.v

    def foot_height(self, contact: int) -> float:
        return self.foot_position(contact)[2]

    def pitch_and_speed(self) -> tuple[float, float]:
        """The base's pitch, and its velocity along the world's x."""
        return math.atan2(-self.base_rotation.item(2, 0), self.base_rotation.item(2, 2)), self.base_velocity.item(0)

    def idle(self) -> None:  # noqa: B027
        """Tell a simulator in another process that this one is alive. Call it regularly while not stepping."""

    def close(self) -> None:  # noqa: B027
        """End any process of its own."""


def external_simulator(name: str) -> ModuleType:
    """The module that starts it. Raises, saying how to get it, if it is not installed."""
    if name not in _EXTERNAL:
        raise unknown_name("simulator", name, SIMULATORS)
    module = importlib.import_module(f"mft_wbc.simulation.external.{_EXTERNAL[name]}")
    module.require()
    return module
