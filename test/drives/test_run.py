import copy
import time

import numpy as np
import pytest
from support.runs import traced

from mft_wbc.config import Config
from mft_wbc.control import FaultKind, Mode
from mft_wbc.drives import DriveError, run
from mft_wbc.errors import InputError
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, SimulatedDrive
from mft_wbc.simulation._world import World


class Watched(SimulatedDrive):
    """``trouble`` may raise, or return True to lose the sample."""

    def __init__(self, trouble=lambda _: False):
        super().__init__()
        self.sent, self._trouble = [], trouble

    def read(self):
        sample = super().read()
        return None if self._trouble(len(self.sent)) else sample

    def write(self, command):
        self.sent.append(copy.deepcopy(command))
        super().write(command)

    def ends_safely(self):
        last = self.sent[-1]
        return not np.any([*last.torque, *last.feedforward, *last.stiffness]) and last.damping.all()


@pytest.fixture
def loop():
    loop = ControlLoop()
    loop.start()
    return loop


def test_the_simulator_as_a_drive_gives_the_torques_of_a_simulation(loop):
    drive = Watched()
    assert run(loop, drive, Command(0.5), rate=None, duration=0.599) is None
    assert (np.array([command.torque for command in drive.sent[:-1]]) == traced(0.6, Command(0.5))[1]["torques"]).all()
    assert (drive.ends_safely(), loop.mode, drive.sent[5].names) == (True, Mode.STOPPED, loop.robot.actuator_names)


def test_it_never_ticks_faster_than_the_rate(loop):
    times = []
    run(loop, Watched(), rate=200, after_tick=lambda _: times.append(time.monotonic()) or len(times) == 21)
    assert (len(times), times[-1] - times[1] > 18 / 200) == (21, True)


def test_the_last_command_is_sent_again_through_a_gap():
    loop = ControlLoop(Config().override({"supervisor": {"sensor_timeout": 60.0}}))
    loop.start()
    drive = Watched(lambda tick: 300 <= tick < 340)
    assert (run(loop, drive, rate=None, duration=1.0), drive.fall, loop.glitches) == (None, None, 1)
    assert all((command.torque == drive.sent[299].torque).all() for command in drive.sent[300:340])


def test_a_drive_that_goes_silent_is_a_fault(loop):
    drive = Watched(lambda tick: tick > 100)
    assert (run(loop, drive).kind, drive.ends_safely()) == (FaultKind.STALE_SENSORS, True)


def test_after_a_fault_it_goes_on_damping_for_a_second(loop):
    drive = Watched(lambda tick: tick == 100 and loop.estop())
    assert run(loop, drive, rate=None).kind is FaultKind.ESTOP
    assert (len(drive.sent) == pytest.approx(1100, abs=3), drive.sent[200].torque.any()) == (True, True)
    assert drive.ends_safely()


@pytest.mark.parametrize("error", [DriveError("overheated"), OSError("bus"), KeyboardInterrupt()])
def test_an_exception_leaves_damping_as_the_last_command(loop, error):
    def trouble(tick):
        if tick == 50:
            raise error

    drive = Watched(trouble)
    if isinstance(error, DriveError):
        assert str(run(loop, drive, rate=None)) == "drive_failure: overheated"
    else:
        with pytest.raises(type(error)):
            run(loop, drive, rate=None)
    assert (drive.ends_safely(), loop.start()) == (True, isinstance(error, KeyboardInterrupt))
    assert drive.sent[-1].driving == isinstance(error, OSError)


def test_bad_arguments_are_refused_before_anything_is_sent(loop):
    drive = Watched()
    with pytest.raises(InputError, match="must be positive"):
        run(loop, drive, rate=0)
    drive.joint_names = drive.joint_names[::-1]
    with pytest.raises(InputError, match="must be left_fore_hip, left_rear_hip"):
        run(loop, drive)
    assert not drive.sent


def test_five_field_drives_hold_a_joint_like_a_spring(biped):
    world = World(biped, Config().override({"drive": {"interface": "five_field"}}), Scenario())
    command = copy.deepcopy(ControlLoop().joint_command)
    command.position[:], command.stiffness[:], command.damping[:] = biped.home[3::2], 100.0, 3.0
    command.feedforward[:], command.torque[:] = (-4, 4, -4, 4), np.nan
    for _ in range(600):
        sample, _ = world.sensors.sample()
        world.obey(command)
    by_hand = command.feedforward + 100 * (command.position - world.plant.q[3::2]) - 3 * world.plant.v[3::2]
    assert sample.joint_torque == pytest.approx(by_hand, abs=0.7)
    assert np.abs(by_hand).min() > 5
