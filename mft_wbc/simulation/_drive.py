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
        config: The robot and its sensors. Its ``drive.interface`` says what the drives take.
        scenario: The terrain, the pushes, the seed and the simulator. Its duration and command are not used.

    Attributes:
        joint_names: The driven joints, in the order of every sample and command.

    Raises:
        InputError: The robot cannot be loaded, or the simulator is not installed or refuses it.
    """

    def __init__(self, config: Config | None = None, scenario: Scenario | None = None) -> None:
        config = config or Config()
        robot = Robot(config.robot.describe(), rigid=True)
        self.joint_names = robot.actuator_names
        self._world = World(robot, config, scenario or Scenario())
        self._ticks = 0

    @property
    def fall(self) -> str | None:
        """Why the robot has fallen, judged on the simulator's true state. None while it is up."""
        return self._world.referee.fall

    def read(self) -> Sensors:
        """Measure the robot.

        Returns:
            A sample with the config's noise and delay. A later call overwrites it, so copy what you keep.
        """
        return self._world.sensors.sample()[0]

    def write(self, command: JointCommand) -> None:
        """Apply a command for one tick of 1 ms, and for any ticks that the config then has it lose.

        Args:
            command: What each drive is to do, in the order of ``joint_names``.

        Raises:
            MftWbcError: The simulation diverged, or a simulator in another process stopped answering.
        """
        self._advance(command)
        while self._world.is_lost:
            self._world.sensors.sample()
            self._advance(command)

    def _advance(self, command: JointCommand) -> None:
        self._world.referee.watch(self._ticks, 0.0)
        self._world.obey(command)
        self._ticks += 1

    def close(self) -> None:
        """End the simulator, if it runs in another process."""
        self._world.plant.close()
