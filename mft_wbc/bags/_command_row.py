"""A command as a row of numbers, which is how traces, the recorder's pipe and messages hold it."""

from collections.abc import Sequence

from mft_wbc.planning import Command

COMMAND_SIZE = 10


def command_row(command: Command, home_height: float) -> tuple[float, ...]:
    """Speed, height, stand, shift (2), rpy (3), sideways and turn. A height of None becomes ``home_height``."""
    height = home_height if command.height is None else command.height
    return command.speed, height, command.stand, *command.shift, *command.rpy, command.sideways, command.turn


def command_of_row(row: Sequence[float]) -> Command:
    speed, height, stand, forward, left, roll, pitch, yaw, sideways, turn = row
    return Command(speed, height, bool(stand), (forward, left), (roll, pitch, yaw), sideways, turn)
