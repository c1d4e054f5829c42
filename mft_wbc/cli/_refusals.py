"""Commands that the robot cannot follow. The planner would clamp them, but someone who typed them wants to be told."""

import math
from collections.abc import Sequence

import typer

from mft_wbc.errors import InputError
from mft_wbc.loop import ControlLoop
from mft_wbc.model import Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Push

_BOOM = "a boom holds this robot sideways"
_TWO_POINTS = "this robot cannot stand still on its two point feet"


def check_command(loop: ControlLoop, command: Command) -> None:
    _check_speeds(loop, command)
    if command.height is not None:
        check_height(loop, command.height)
    if any((*command.shift, *command.rpy)):
        check_can_pose(loop, "--shift and --rpy")
        _check_pose(loop, command)
    elif command.stand and not loop.planner.gait.can_stand:
        typer.echo(f"warning: {_TWO_POINTS}, so it steps in place", err=True)


def check_height(loop: ControlLoop, height: float, flag: str = "--height") -> None:
    lowest, highest = loop.planner.height_range
    if not lowest <= height <= highest:
        raise InputError(f"{flag}: this robot's height may be from {lowest:g} to {highest:g} m (got {height})")
    lowest, highest = loop.planner.preferred_heights
    if not lowest <= height <= highest:
        edge = min(max(height, lowest), highest)
        typer.echo(f"warning: {flag}: it stops at {edge:g} m, the edge of its MFT space", err=True)


def check_can_pose(loop: ControlLoop, flags: str) -> None:
    if not loop.planner.gait.can_stand:
        raise InputError(f"{flags}: {_TWO_POINTS}; it steps in place")


def check_pushes(robot: Robot, pushes: Sequence[Push]) -> None:
    if robot.layout.planar and any(abs(math.sin(push.heading)) > 1e-9 for push in pushes):
        raise InputError(f"--heading: {_BOOM}, so it must be 0 or 180")


def _check_speeds(loop: ControlLoop, command: Command) -> None:
    gait, settings = loop.planner.gait, loop.config.planner
    for flag, value, is_able, key, unit in (
        ("--speed", command.speed, True, "max_speed", "m/s"),
        ("--sideways", command.sideways, gait.moves_sideways, "max_sideways", "m/s"),
        ("--turn", command.turn, gait.turns, "max_turn_speed", "rad/s"),
    ):
        if not value:
            continue
        if not gait.can_step:
            raise InputError(f"{flag}: must be 0, since this robot's feet do not form two groups that can step in turn")
        if not settings.stepping:
            raise InputError(f"{flag}: must be 0, since planner.stepping is false")
        if not is_able:
            cause = _BOOM if loop.robot.layout.planar else "this robot's legs cannot move its feet that way"
            raise InputError(f"{flag}: must be 0, since {cause}")
        top = getattr(settings, key)
        if not abs(value) <= top:
            raise InputError(f"{flag}: must be from {-top:g} to {top:g} {unit}, by planner.{key} (got {value})")


def _check_pose(loop: ControlLoop, command: Command) -> None:
    most, (roll, _, yaw) = loop.config.planner.max_turn, command.rpy
    if not math.isfinite(sum(command.shift)):
        raise InputError(f"--shift: must be finite (got {command.shift})")
    if not all(abs(angle) <= most for angle in command.rpy):
        raise InputError(f"--rpy: must be within ±{most:g} rad, by planner.max_turn (got {command.rpy})")
    if loop.robot.layout.planar and command.shift[1]:
        raise InputError(f"--shift: {_BOOM}, so Y must be 0")
    if loop.robot.layout.planar and (roll or yaw):
        raise InputError(f"--rpy: {_BOOM}, so the roll and the yaw must be 0")
