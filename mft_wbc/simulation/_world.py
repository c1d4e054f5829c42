"""Everything on the robot's side of the sensors and torques."""

from mft_wbc._kernels import Array
from mft_wbc.config import Config
from mft_wbc.model import Robot
from mft_wbc.simulation._hardware import Actuators, SensorModel
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation._referee import Referee
from mft_wbc.simulation._scenario import Scenario


class World:
    """On each tick: ``sensors.sample()``, ``referee.watch()``, then ``advance``."""

    def __init__(self, robot: Robot, config: Config, scenario: Scenario) -> None:
        settings = config.simulation
        self.plant = plant = MujocoPlant(
            robot, scenario.terrain, settings.friction, settings.payload, settings.com_offset
        )
        self._actuators = Actuators(robot, plant.v)
        self.sensors = SensorModel(
            robot, settings, scenario.seed, (plant.q, plant.v, plant.imu, self._actuators.torques)
        )
        self.referee = Referee(robot, plant, scenario.terrain, scenario.pushes)

    def advance(self, torques: Array) -> None:
        self.plant.step(self._actuators.update(torques), self.referee.force)
