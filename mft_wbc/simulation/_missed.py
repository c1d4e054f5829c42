"""Commands that a run did not follow, in words."""

import math

from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command
from mft_wbc.simulation._scenario import Scenario
from mft_wbc.simulation._tally import Motion

_SETTLING_TIME = 1.0
_SPEED_ERROR, _SPEED_SHARE = 0.05, 0.1
"""A speed is missed if it is off by more than both of these."""
_HEIGHT_SHARE = 0.03
_SHIFT_ERROR = 0.003
_SPEEDS = (
    ("speed", "speed", "max_speed", "m/s"),
    ("sideways", "sideways speed", "max_sideways", "m/s"),
    ("turn", "rate of turning", "max_turn_speed", "rad/s"),
)


def refused(loop: ControlLoop, command: Command) -> dict[str, str]:
    """What the planner clamps or ignores of a command, by the command's field."""
    planner, settings, found = loop.planner, loop.config.planner, {}
    steps = planner.gait.can_step and settings.stepping and not command.stand
    for field, name, key, unit in _SPEEDS:
        wanted, most = getattr(command, field), getattr(settings, key)
        if wanted and not steps:
            found[field] = f"the {name} of {wanted:g} {unit} was ignored, since the robot only stood"
        elif not abs(wanted) <= most:
            found[field] = f"the {name} of {wanted:g} {unit} is past planner.{key}, which is {most:g}"
    lowest, highest = planner.preferred_heights if planner.standing else planner.height_range
    if command.height is not None and not lowest <= command.height <= highest:
        found["height"] = f"the height of {command.height:.3g} m is outside the legs' {lowest:g} to {highest:g} m"
    if not all(abs(angle) <= settings.max_turn for angle in command.rpy):
        found["rpy"] = f"the attitude {tuple(command.rpy)} is past planner.max_turn, which is {settings.max_turn:g}"
    if any((*command.shift, *command.rpy)) and any((command.speed, command.sideways, command.turn)) and steps:
        found["shift"] = "the shift and the attitude were ignored, since they hold only while it stands"
    if command.stand and not planner.gait.can_stand:
        found["stand"] = "it stepped in place, since it cannot stand still on its feet"
    return found


def unmet(loop: ControlLoop, scenario: Scenario, motion: Motion) -> dict[str, str]:
    """Where a whole run with one command and no push ended up far from it. Only what had time to settle is judged."""
    command, settings, found = scenario.command, loop.config.planner, dict[str, str]()
    if callable(command) or scenario.pushes:
        return found
    spare_time = scenario.duration / 2 - _SETTLING_TIME
    if math.hypot(command.speed, command.sideways) / settings.acceleration < spare_time:
        for field, name, _, unit in _SPEEDS:
            wanted, got = getattr(command, field), getattr(motion, field)
            if abs(got - wanted) > max(_SPEED_ERROR, _SPEED_SHARE * abs(wanted)):
                found[field] = f"the {name} was {got:z.2f} {unit}, not {wanted:g}"
    home = loop.robot.home_height
    has_settled = command.height is not None and abs(command.height - home) / settings.height_rate < spare_time
    if command.height is not None and has_settled and abs(motion.height - command.height) > _HEIGHT_SHARE * home:
        found["height"] = f"the height was {motion.height:.3f} m, not {command.height:g}"
    wanted, got = math.hypot(*command.shift), loop.planner.shift
    if loop.planner.standing and got / settings.shift_rate < spare_time and wanted > got + _SHIFT_ERROR:
        found["shift"] = f"the shift stopped at {got:.3f} m of {wanted:.3g}, to stay inside the support area"
    return found
