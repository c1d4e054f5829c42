"""What the nodes, and the replay of another recorder's bag, make of the command topics."""

import math
from types import SimpleNamespace

import pytest

from mft_wbc.bags import CommandInput
from mft_wbc.planning import Command

SECOND = 10**9
LIMITS = 1.5, 0.5, 1.0


def twist(x=0.0, y=0.0, yaw=0.0):
    return SimpleNamespace(linear=SimpleNamespace(x=x, y=y), angular=SimpleNamespace(z=yaw))


@pytest.mark.parametrize(
    ("given", "limits", "taken", "warning"),
    [
        ((0.3, -0.5, 1.0), LIMITS, (0.3, -0.5, 1.0), ""),
        ((0.3, 0.6, 1.0), LIMITS, (0.3, 0.0, 1.0), "0.6 m/s in linear.y is not within ±0.5"),
        ((0.3, 0.1, math.nan), LIMITS, (0.3, 0.1, 0.0), "nan rad/s in angular.z is not within ±1"),
        ((0.3, 0.0, 0.2), (1.5, 0.0, 0.0), (0.3, 0.0, 0.0), "angular.z is a motion that this robot does not have"),
    ],
)
def test_each_speed_has_its_own_limit(given, limits, taken, warning):
    commands = CommandInput(Command(), limits, 0.5, waits=False)
    commands.set_twist(twist(*given))
    command = commands.at(SECOND)
    assert (command.speed, command.sideways, command.turn) == taken
    assert warning in commands.warning
    assert bool(warning) == bool(commands.warning)


@pytest.mark.parametrize("message", [twist(x=0.2), twist(y=0.2), twist(yaw=0.2)])
def test_any_speed_ends_the_wait_and_goes_stale(message):
    commands = CommandInput(Command(), LIMITS, 0.5, waits=True)
    for idle in (twist(), twist(y=9.0)):
        commands.set_twist(idle)
        assert commands.at(SECOND) == Command(stand=True)
    commands.set_twist(message)
    assert commands.at(SECOND) == Command(message.linear.x, sideways=message.linear.y, turn=message.angular.z)
    assert (commands.at(2 * SECOND), commands.warning) == (Command(), "cmd_vel is stale, so it counts as zero")


def test_a_speed_that_was_stale_before_the_first_tick_does_not_end_the_wait():
    commands = CommandInput(Command(), LIMITS, 0.5, waits=True)
    commands.set_twist(twist(x=0.2), SECOND)
    assert commands.at(2 * SECOND) == Command(stand=True)


def test_a_first_speed_ends_the_wait_and_never_goes_stale():
    commands = CommandInput(Command(turn=0.3), LIMITS, 0.5, waits=True)
    assert commands.at(SECOND) == commands.at(9 * SECOND) == Command(turn=0.3)


@pytest.mark.parametrize("stand", [False, True])
def test_cmd_stand_ends_the_wait_and_holds_against_a_speed(stand):
    commands = CommandInput(Command(), LIMITS, 0.5, waits=True)
    commands.set_stand(stand)
    assert commands.at(SECOND).stand == stand
    commands.set_twist(twist(x=0.2))
    assert commands.at(SECOND).stand == stand
