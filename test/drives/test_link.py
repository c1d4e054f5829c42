"""The stack's end of the link, against the real C++ end. The test sets the drive's clock, so no test is timed."""

import contextlib
import signal
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mft_wbc.config import Config
from mft_wbc.drives import DriveError, JointCommand, LinkDrive
from mft_wbc.errors import InputError
from mft_wbc.ros._drive_end import FOLLOWING, LATE, RELEASED, TRIPPED, DriveEnd
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._world import World

MS = 1_000_000
STACK = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
from mft_wbc.config import Config
from mft_wbc.drives import LinkDrive, run
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command

loop = ControlLoop(Config().override({"supervisor": {"sensor_timeout": 60.0}}))

def command(time):
    if time > float(sys.argv[2]):
        raise RuntimeError("a bug in the user's program")
    return Command(0.3)

with LinkDrive(loop.robot.actuator_names, sys.argv[1]) as link:
    loop.start()
    print(run(loop, link, command, rate=None), flush=True)
"""


@pytest.fixture
def end(link_library, link_name, biped):
    with contextlib.closing(DriveEnd(link_library, link_name, biped, Config(), simulated=False)) as end:
        yield end


def pushing(names, torques=(1.0, 2.0, 3.0, 4.0)):
    command = JointCommand(tuple(names), 0, True, *np.zeros((6, 4)))
    command.feedforward[:] = torques
    return command


def test_joints_are_matched_by_name_in_both_directions(end, link_name, biped):
    theirs = biped.actuator_names
    ours = ["RR", *theirs[:3]]
    with LinkDrive(ours, link_name, aliases={theirs[3]: "RR"}) as link:
        assert link.poll() is None
        end.publish(5 * MS, 77, np.arange(22) / 100)
        sample = link.read()
        assert (sample.stamp_ns, sample.joint_position.tolist()) == (77, [0.03, 0.0, 0.01, 0.02])
        assert (sample.joint_torque[0], sample.orientation[0], sample.linear_acceleration[2]) == (0.11, 0.12, 0.21)
        assert link.read() is None
        link.write(pushing(ours))
        assert (end.wait(0), end.update(6 * MS), end.command.torque.tolist()) == (True, FOLLOWING, [2, 3, 4, 1])
        with pytest.raises(InputError, match="in that order"):
            link.write(pushing(theirs))


def test_no_sample_is_torn_by_a_writer_that_never_pauses(link_library, link_name, biped):
    writer = f"""
import itertools, signal, numpy as np
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with it ignored
from mft_wbc.config import Config
from mft_wbc.model import Robot
from mft_wbc.ros._drive_end import DriveEnd
end = DriveEnd({str(link_library)!r}, {link_name!r}, Robot(Config().robot.describe()), Config())
print(flush=True)
try:
    for count in itertools.count(1):
        end.publish(count, count, float(count))
finally:
    end.close()
"""
    with subprocess.Popen([sys.executable, "-c", writer], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            process.stdout.readline()
            with LinkDrive(biped.actuator_names, link_name) as link:
                stamps = []
                while len(stamps) < 3000:
                    assert process.poll() is None
                    if (sample := link.poll(1e-4)) is not None:
                        assert (link._row == sample.stamp_ns).all()
                        stamps.append(sample.stamp_ns)
            assert (np.diff(stamps) > 0).all()
        finally:
            process.send_signal(signal.SIGINT)


def test_a_trip_outlasts_the_stack_until_a_reset(end, link_name, biped):
    names, row = biped.actuator_names, np.zeros(22)

    def cycle(link, clock_ms):
        end.publish(clock_ms * MS, clock_ms * MS, row)
        link.poll()
        link.write(pushing(names))
        return end.update((clock_ms + 1) * MS)

    with LinkDrive(names, link_name) as link:
        assert [cycle(link, 1), end.update(30 * MS), cycle(link, 41), link.tripped] == [
            FOLLOWING,
            LATE,
            FOLLOWING,
            False,
        ]
        assert (cycle(link, 200), link.tripped) == (TRIPPED, True)
    with LinkDrive(names, link_name) as link:
        assert cycle(link, 201) == TRIPPED
        with pytest.raises(DriveError, match="damping"):
            link.read()
        link.reset()
        assert (cycle(link, 202), link.tripped) == (FOLLOWING, False)


@pytest.mark.parametrize("failure", [signal.SIGKILL, signal.SIGSTOP, "exception", signal.SIGTERM, signal.SIGINT])
def test_whatever_ends_the_stack_in_mid_walk_the_drives_damp_within_10_ms(end, link_name, biped, failure):
    world = World(biped, Config(), Scenario())
    arguments = [sys.executable, "-c", STACK, link_name, "0.2985" if failure == "exception" else "inf"]

    def sense(tick):
        sample, row = world.sensors.sample()
        end.publish(tick * MS, sample.stamp_ns, row)

    def act(tick):
        status = end.update(tick * MS)
        world.obey(end.command)
        return status

    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as stack:
        try:
            for tick in range(1, 300):
                sense(tick)
                assert end.wait(120), stack.poll()
                assert act(tick) == FOLLOWING
            if failure == "exception":
                sense(300)
            else:
                stack.send_signal(failure)
            if failure != signal.SIGSTOP:
                stack.wait(60)
            else:
                while Path(f"/proc/{stack.pid}/stat").read_text().split()[2] != "T":
                    pass
            statuses = []
            for tick in range(301, 400):
                sense(tick)
                statuses.append(act(tick))
                if tick >= 309:
                    assert not np.any([end.command.feedforward, end.command.stiffness, end.command.velocity])
                    assert end.command.damping.all()
            assert statuses[-1] == (RELEASED if failure in (signal.SIGTERM, signal.SIGINT) else TRIPPED)
            if failure == signal.SIGSTOP:
                stack.send_signal(signal.SIGCONT)
                assert "drive_failure" in stack.stdout.readline()
                assert act(400) == TRIPPED
        finally:
            stack.kill()


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda path: path.unlink(), {}, "no such link"),
        (lambda path: path.chmod(0o666), {}, "open to every user"),
        (lambda path: patch(path, 8, struct.pack("=I", 2)), {}, "version 2, not 1"),
        (lambda path: patch(path, 0, b"junk"), {}, "is not a link"),
        (lambda path: patch(path, 64, b"elbow\0"), {}, "its joints are elbow, left_rear_hip"),
        (lambda _: None, {"simulated": True}, "leads to a real robot"),
    ],
)
def test_a_link_that_cannot_be_trusted_is_refused(end, link_name, biped, spoil, options, cause):
    spoil(Path(f"/dev/shm/mft_wbc.{link_name}"))
    with pytest.raises(InputError, match=cause):
        LinkDrive(biped.actuator_names, link_name, **options).connect()


def patch(path, offset, data):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(data)


def test_only_one_stack_uses_a_link_and_a_bad_name_is_refused(end, link_name, biped):
    with LinkDrive(biped.actuator_names, link_name), pytest.raises(InputError, match="another controller"):
        LinkDrive(biped.actuator_names, link_name).connect()
    with pytest.raises(InputError, match="a link's name"):
        LinkDrive(biped.actuator_names, "../passwd")


def test_it_finds_a_drive_that_has_started_again(end, link_library, link_name, biped):
    with LinkDrive(biped.actuator_names, link_name) as link:
        assert not link.connect()
        end.close()
        with contextlib.closing(DriveEnd(link_library, link_name, biped, Config())) as again:
            again.publish(MS, 9, np.zeros(22))
            assert (link.poll(), link.connect(), link.poll().stamp_ns) == (None, True, 9)
