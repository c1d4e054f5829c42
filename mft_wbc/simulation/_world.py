"""Everything on the robot's side of the sensors and torques."""

from mft_wbc.config import Config
from mft_wbc.control import JointCommand
from mft_wbc.errors import InputError
from mft_wbc.export import export_warnings
from mft_wbc.kernels import Array
from mft_wbc.model import Robot
from mft_wbc.scene import Scene, scene_of
from mft_wbc.simulation._hardware import Actuators, SensorModel, lost_ticks
from mft_wbc.simulation._loose_joints import MUJOCO_ONLY
from mft_wbc.simulation._mujoco_plant import MujocoPlant
from mft_wbc.simulation._plant import Plant, external_simulator
from mft_wbc.simulation._referee import Referee
from mft_wbc.simulation._scenario import Scenario
from mft_wbc.simulation._sounding import on_the_ground
from mft_wbc.simulation.external._linked_plant import LinkedPlant

_LEVEL = 0.02
"""Ground this near the start's z is where the user expects it (m)."""


class World:
    """On each tick: ``sensors.sample()``, ``referee.watch()``, then ``obey``.

    At the end, ``plant.close()``.
    The actuators, the sensors and the referee are the same whichever simulator moves the bodies.

    Attributes:
        is_lost: Whether the coming tick is lost. The controller then gets no sample, and must not change its command.
        origin: Where the plant's frame is in a user's world.
        warnings: What the user should know of the run's world, and of the robot in this simulator.
    """

    def __init__(self, robot: Robot, config: Config, scenario: Scenario, gui: bool = False) -> None:
        """``gui`` opens the window of a simulator that runs in another process."""
        settings, scene = config.simulation, scene_of(robot, config, scenario.terrain)
        simulator, patience = scenario.simulator, settings.link_timeout
        if simulator != "mujoco" and (flaws := [key for key in MUJOCO_ONLY if getattr(settings, key)]):
            raise InputError(f"simulation.{flaws[0]}: only MuJoCo simulates it; set it to 0 for {simulator}")
        if scenario.world:
            scene = on_the_ground(scene, scenario.world, lambda probe: _start_plant(probe, simulator, patience, False))
        plant = _start_plant(scene, simulator, patience, gui)
        self.origin, self.warnings = scene.origin, _warnings(scene, simulator)
        self.plant, self._five_field = plant, config.drive.interface == "five_field"
        q, v = plant.at_the_motors()
        self._actuators = Actuators(robot, v, settings.motor_gain)
        self.applied_torques = self._actuators.torques
        efforts = self._actuators.command if settings.echoed_effort else self.applied_torques
        self.sensors = SensorModel(robot, settings, scenario.seed, (q, v, plant.imu, efforts))
        self._losses = lost_ticks(settings, scenario.seed)
        self.is_lost = next(self._losses)
        self.referee = Referee(robot, plant, None if scenario.world else scenario.terrain, scenario.pushes)

    def obey(self, command: JointCommand) -> None:
        """Advance with the drives that the config names. Five-field ones use their own encoders, without delay."""
        if not self._five_field:
            self.advance(command.torque)
            return
        newest = self.sensors.newest
        spring = command.stiffness * (command.position - newest.joint_position)
        self.advance(command.feedforward + spring + command.damping * (command.velocity - newest.joint_velocity))

    def advance(self, torques: Array) -> None:
        self.plant.step(self._actuators.update(torques), self.referee.force, self.referee.sideways_force)
        self.is_lost = next(self._losses)


def _start_plant(scene: Scene, simulator: str, patience: float, gui: bool) -> Plant:
    if simulator == "mujoco":
        return MujocoPlant(scene)
    programs = external_simulator(simulator).programs
    name = f"{scene.world.path}: {simulator}" if scene.world else simulator
    return LinkedPlant(name, scene, lambda folder: programs(scene, folder, gui), patience)


def _warnings(scene: Scene, simulator: str) -> list[str]:
    warnings = export_warnings(scene, simulator)
    if scene.world:
        warnings += scene.world.warnings()
        if abs((height := scene.origin.translation.item(2)) - scene.world.start[2]) > _LEVEL:
            warnings.append(
                f"{scene.world.path}: the robot starts at z = {height:.3f} m, on what it found at the start"
            )
    return warnings
