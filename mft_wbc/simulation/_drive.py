"""The simulator as a ``Drive``."""

from mft_wbc.config import Config
from mft_wbc.drives import JointCommand
from mft_wbc.estimation import Sensors
from mft_wbc.model import Robot
from mft_wbc.simulation._scenario import Scenario
from mft_wbc.simulation._world import World


class SimulatedDrive:
    """A simulated robot, for trying a program before the real one. Each ``write`` advances it by 1 ms.

    Args:
        config: The robot, its sensors, and in ``drive.interface`` what its drives take.
        scenario: The terrain, the pushes, the seed and the simulator. Its duration and command are not used.
    """

    def __init__(self, config: Config | None = None, scenario: Scenario | None = None) -> None:
        config = config or Config()
        robot = Robot(config.robot.describe(), rigid=True)
        self.joint_names = robot.actuator_names
        self._world = World(robot, config, scenario or Scenario())
        self._ticks = 0

    @property
    def fall(self) -> str | None:
        """Why the robot has fallen, by the simulator's truth; or None."""
        return self._world.referee.fall

    def read(self) -> Sensors:
        """Measure. The sample has the config's noise and delay."""
        return self._world.sensors.sample()[0]

    def write(self, command: JointCommand) -> None:
        """Obey for one tick."""
        self._world.referee.watch(self._ticks, 0.0)
        self._world.obey(command)
        self._ticks += 1

    def close(self) -> None:
        """End a simulator that runs in another process."""
        self._world.plant.close()
