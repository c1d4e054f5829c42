"""The settings that follow from the robot's model. For the reference biped they are the defaults."""

from mft_wbc.config._config import Config
from mft_wbc.mft import MftSettings, fitted_mft
from mft_wbc.model import Robot
from mft_wbc.planning import fitted_planner, gait_of

_REFERENCE_MASS = 23.5
_SOFT_SPRING_TIME = 0.06
"""Legs whose ``Gait.spring_time`` is this or more get the values below. Stiffer ones get values nearer the defaults."""

# With more ways to fall, a swinging foot must yield to the body, but it must still land level.
_CONTROLLER_IN_SPACE = {"swing_weight": 50.0, "sole_swing_share": 0.02, "pressure_weight": 500.0}

# Behind a spring a motor feels only its own rotor, so the gains of a rigid leg would make it shake.
_CONTROLLER_ON_SPRINGS = {
    "height_weight": 90,
    "height_kp": 50,
    "height_kd": 10,
    "swing_weight": 70,
    "swing_kp": 380,
    "swing_kd": 24,
    "stance_weight": 3000,
    "stance_kd": 34,
    "orientation_weight": 3.5,
    "orientation_kp": 125,
    "yaw_share": 0.26,
    "sole_weight": 40,
    "sole_swing_share": 0.003,
    "sole_kp": 300,
    "sole_kd": 25,
    "pressure_weight": 70,
}
_ESTIMATOR_ON_SPRINGS = {"spring_time": 0.006, "leg_velocity_noise": 0.5, "foot_slip": 0.001}

# Light motors behind soft loops act like legs on springs, and the forces that are inferred from them are noisy.
_ESTIMATOR_ON_LIGHT_MOTORS = {"force_time": 0.012, "leg_velocity_noise": 0.5}
_NOISY_CONTACT = 0.6
"""With such motors, a foot is in contact above this share of what it bears while the robot stands."""

# Feet that the legs cannot move sideways must be able to slip, and leave the base to hold its own attitude.
_CONTROLLER_ON_FLAT_LEGS = {
    "stance_weight": 1000,
    "orientation_weight": 20,
    "orientation_kp": 300,
    "orientation_kd": 30,
}


def fitted(config: Config, robot: Robot) -> Config:
    """The config with values from the robot's model for the keys that follow it and are not set."""
    gait, usual = gait_of(robot), Config()
    softness = min(gait.spring_time / _SOFT_SPRING_TIME, 1.0)
    rigid = usual.controller if robot.layout.planar else usual.controller.model_copy(update=_CONTROLLER_IN_SPACE)
    controller = _between(rigid, _CONTROLLER_ON_SPRINGS, 1.0 if gait.has_light_motors else softness)
    if not (gait.moves_sideways or robot.layout.planar):
        controller |= _CONTROLLER_ON_FLAT_LEGS
    for key in ("force_weight", "force_change_weight", "momentum_weight"):  # a heavier robot has larger forces
        controller[key] = getattr(usual.controller, key) * min(_REFERENCE_MASS / robot.mass, 1.0) ** 2
    estimator = _between(usual.estimator, _ESTIMATOR_ON_SPRINGS, softness)
    if gait.has_light_motors:
        estimator |= _ESTIMATOR_ON_LIGHT_MOTORS | {"contact_threshold": _NOISY_CONTACT / len(robot.contact_names)}
    sections = {
        "planner": fitted_planner(config.planner, robot),
        "mft": configured_mft(config, robot),
        "controller": config.controller.with_defaults(controller),
        "estimator": config.estimator.with_defaults(estimator),
    }
    return config.model_copy(update={name: new for name, new in sections.items() if new != getattr(config, name)})


def configured_mft(config: Config, robot: Robot) -> MftSettings:
    """The paper's indices for a built-in robot, whatever its dimensions. For a file's, indices that it can meet."""
    return fitted_mft(config.mft, robot) if config.robot.file else config.mft


def _between(section: object, others: dict[str, float], share: float) -> dict[str, float]:
    """Each value that share of the way from the section's to the other, on a logarithmic scale."""
    return {key: getattr(section, key) ** (1 - share) * other**share for key, other in others.items()}
