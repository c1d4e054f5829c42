"""The link's C++ end, in a real second process. These tests play the stack, and they set the drive's clock."""

import fcntl
import grp
import mmap
import os
import platform
import shutil
import stat
import struct
import subprocess
import uuid
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numpy import inf, nan, pi

pytestmark = pytest.mark.skipif(
    not shutil.which("g++") or platform.libc_ver()[0] != "glibc", reason="needs g++ and Linux with glibc"
)

ROOT = Path(__file__).parents[2]
SIZE, SAMPLE, COMMAND = 8448, 4160, 5824
RELEASED, FOLLOWING, LATE, TRIPPED = range(4)
MS = 1_000_000
PUSH = (0.0, 0.0, 0.0, 0.0, 5.0)  # position, velocity, stiffness, damping, torque


class Joint(NamedTuple):
    name: str = "hip"
    lower: float = -1.0
    upper: float = 1.0
    max_speed: float = 10.0
    max_torque: float = 30.0
    damping: float = 2.0
    revolute: int = 1


HIP = Joint()
MANY = [Joint(f"joint{j}", -inf, inf, inf, inf, revolute=0) for j in range(64)]


class Output(NamedTuple):
    status: int
    position: np.ndarray
    velocity: np.ndarray
    stiffness: np.ndarray
    damping: np.ndarray
    torque: np.ndarray
    effort: np.ndarray


class RefusedError(Exception):
    pass


class Drive:
    """The drive's process, and the stack's side of its file."""

    def __init__(self, process, path, count):
        self.process, self.path, self.count = process, path, count
        self.sequence = 0
        with path.open("r+b") as file:
            self.memory = mmap.mmap(file.fileno(), SIZE)

    def tell(self, *words):
        print(*words, file=self.process.stdin, flush=True)

    def ask(self, *words):
        self.tell(*words)
        return [float(word) for word in self.process.stdout.readline().split()]

    def cycle(self, ms, position=0.0, velocity=1.0, effort=0.0):
        joints = [np.broadcast_to(values, self.count) for values in (position, velocity, effort)]
        allocations, status, *fields = self.ask("cycle", round(ms * MS), *np.concatenate([*joints, np.arange(10)]))
        assert allocations == 0
        return Output(int(status), *np.reshape(fields, (6, self.count)))

    def send(self, ms, fields=PUSH, drive=1, reset=0):
        joints = np.broadcast_to(np.asarray(fields, float), (self.count, 5)).tobytes()
        data = struct.pack("3q", round(ms * MS), drive, reset) + joints
        self.set_sequence(self.sequence + 1)
        self.memory[COMMAND + 8 : COMMAND + 8 + len(data)] = data
        self.set_sequence(self.sequence + 1)

    def set_sequence(self, sequence):
        self.sequence = sequence
        struct.pack_into("I", self.memory, COMMAND, sequence)

    def follow(self, ms, fields=PUSH, reset=0, **state):
        self.send(ms, fields, reset=reset)
        return self.cycle(ms, **state)

    @property
    def trips(self):
        return struct.unpack_from("q", self.memory, SAMPLE + 24)[0]


def path_of(name):
    return Path(f"/dev/shm/mft_wbc.{name}")


def damps(output):
    """Whether HIP only damps, at the velocity that `cycle` measures by default."""
    return np.array_equal(np.ravel(output[2:]), [0.0, 0.0, HIP.damping, 0.0, -HIP.damping])


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    program = tmp_path_factory.mktemp("link") / "drive"
    options = ["-std=c++17", "-O1", "-Wall", "-Wextra", "-Werror", f"-I{ROOT / 'mft_wbc/drives/ros2_control'}"]
    subprocess.run(["g++", *options, ROOT / "test/support/link/drive.cpp", "-o", program], check=True)
    return program


@pytest.fixture
def name():
    name = f"test-{uuid.uuid4().hex}"
    yield name
    path_of(name).unlink(missing_ok=True)


@pytest.fixture
def start(program, name):
    processes = []

    def start(joints=(HIP,), name=name, group="", timeout=0.008, trip_time=0.05):
        arguments = [program, name, group, timeout, trip_time, *(field for joint in joints for field in joint)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes.append(subprocess.Popen([str(word) for word in arguments], text=True, umask=0, **pipes))
        answer = processes[-1].stdout.readline().strip()
        if answer != "open":
            raise RefusedError(answer)
        return Drive(processes[-1], path_of(name), len(joints))

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def drive(start):
    return start()


# The file


def test_the_file_has_the_agreed_layout(start):
    drive = start([HIP, Joint("knee")])
    assert drive.path.stat().st_size == SIZE
    assert struct.unpack_from("8s3I", drive.memory) == (b"MFTWLINK", 1, 2, 1)
    assert drive.memory[64:192] == b"hip".ljust(64, b"\0") + b"knee".ljust(64, b"\0")
    assert not any(drive.memory[SAMPLE:])
    drive.cycle(3, position=[0.1, 0.2], velocity=[0.3, nan], effort=[0.5, 0.6])
    assert struct.unpack_from("2I4q", drive.memory, SAMPLE) == (2, 0, 3 * MS, 3 * MS + 7, 0, RELEASED)
    numbers = struct.unpack_from("16d", drive.memory, SAMPLE + 40)
    np.testing.assert_array_equal(numbers, [*range(10), 0.1, 0.3, 0.5, 0.2, nan, 0.6])


def test_only_the_owner_may_open_it(drive):
    assert stat.S_IMODE(drive.path.stat().st_mode) == 0o600


def test_a_named_group_may_open_it(start):
    group = next(group for group in reversed(grp.getgrall()) if os.geteuid() == 0 or group.gr_gid == os.getegid())
    status = start(group=group.gr_name).path.stat()
    assert (stat.S_IMODE(status.st_mode), status.st_gid) == (0o660, group.gr_gid)


def test_it_is_removed_on_close(drive):
    drive.process.communicate()
    assert drive.process.returncode == 0
    assert not drive.path.exists()


def test_a_living_drive_keeps_its_file(start, drive):
    inode = drive.path.stat().st_ino
    with pytest.raises(RefusedError, match="in use by another drive"):
        start()
    assert drive.path.stat().st_ino == inode


def test_a_dead_drives_file_is_replaced_while_the_stack_holds_it(start, drive):
    drive.follow(0)
    with drive.path.open("r+b") as file:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, 1)
        drive.process.kill()
        drive.process.wait()
        assert start().cycle(1).status == RELEASED


def test_closing_leaves_another_drives_file(start, drive):
    drive.path.unlink()
    start()
    drive.process.communicate()
    assert drive.path.exists()


def test_a_symbolic_link_is_not_followed(start, name, tmp_path):
    target = tmp_path / "notes"
    target.write_text("mine")
    path_of(name).symlink_to(target)
    with pytest.raises(RefusedError, match="symbolic link"):
        start()
    assert target.read_text() == "mine"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"name": ""}, "link's name"),
        ({"name": "a/b"}, "link's name"),
        ({"name": "a" * 65}, "link's name"),
        ({"group": "no-such-group"}, "no group named 'no-such-group'"),
        ({"timeout": 0}, "timeout"),
        ({"trip_time": nan}, "trip_time"),
        ({"joints": []}, "1 to 64 joints"),
        ({"joints": [*MANY, HIP]}, "1 to 64 joints"),
        ({"joints": [HIP, HIP]}, "'hip': it is listed twice"),
        ({"joints": [Joint("a" * 64)]}, "1 to 63 bytes"),
        ({"joints": [Joint(lower=2.0)]}, "'hip': lower and upper"),
        ({"joints": [Joint(upper=nan)]}, "'hip': lower and upper"),
        ({"joints": [Joint(max_speed=0.0)]}, "'hip': max_speed"),
        ({"joints": [Joint(max_torque=nan)]}, "'hip': max_torque"),
        ({"joints": [Joint(damping=-1.0)]}, "'hip': damping"),
    ],
)
def test_bad_settings_are_named(start, name, settings, cause):
    with pytest.raises(RefusedError, match=cause):
        start(**settings)
    assert not path_of(name).exists()


# The exchange


def test_allocations_are_counted(drive):
    """Every call of `cycle` asserts that there are none, so the count must be real."""
    before = drive.ask("allocations")
    drive.cycle(0)  # the test program allocates its own rows
    assert drive.ask("allocations") > before


def test_no_command_is_torn_under_a_hammering_writer(start):
    followed, torn = start(MANY).ask("hammer", 50_000)
    assert followed > 0
    assert torn == 0


def test_no_sample_is_torn_under_a_hammering_drive(start):
    drive, last = start(MANY), 500_000
    sequence = np.frombuffer(drive.memory, np.uint32, 1, SAMPLE)
    numbers = np.frombuffer(drive.memory, float, 10 + 3 * 64, SAMPLE + 40)
    drive.tell("flood", last)
    before = 0
    while before != 2 * last:
        assert drive.process.poll() is None
        before, copy, after = int(sequence[0]), numbers.copy(), int(sequence[0])
        if before == after and before % 2 == 0:
            assert (copy == before // 2).all()


def test_a_half_written_command_counts_as_none(drive):
    drive.follow(0)
    drive.send(1, (0, 0, 0, 0, 9.0))
    drive.set_sequence(drive.sequence + 1)  # the stack died here
    assert drive.cycle(1).effort == 5.0
    assert drive.cycle(9).status == LATE


def test_the_drive_keeps_its_own_counts(drive):
    drive.follow(0)
    drive.cycle(50)
    drive.memory[:COMMAND] = b"\xff" * COMMAND
    assert drive.follow(51, reset=-1).status == TRIPPED
    assert struct.unpack_from("2I4q", drive.memory, SAMPLE)[::2] == (6, 51 * MS, 1)


def test_waiting_ends_only_with_an_answer_to_the_last_sample(drive):
    assert drive.ask("wait", 0) == [0]
    drive.cycle(2)
    drive.send(1)
    assert drive.ask("wait", MS) == [0]
    drive.send(2)
    assert drive.ask("wait", MS) == [1]


# Following, damping and tripping


def test_it_damps_until_the_first_command(drive):
    for ms in (0, 1, 1000):
        output = drive.cycle(ms)
        assert output.status == RELEASED
        assert damps(output)


def test_it_damps_within_10_ms_of_the_last_command_and_trips_50_ms_later(drive):
    drive.send(0)
    outputs = [drive.cycle(ms) for ms in range(70)]
    assert [output.status for output in outputs] == 9 * [FOLLOWING] + 49 * [LATE] + 12 * [TRIPPED]
    assert all(output.effort == 5.0 for output in outputs[:9])
    assert all(damps(output) for output in outputs[9:])
    assert drive.trips == 1


def test_a_fresh_command_ends_lateness(drive):
    drive.follow(0)
    assert drive.cycle(40).status == LATE
    assert drive.follow(41).status == FOLLOWING
    assert drive.trips == 0


def test_a_stack_that_answers_only_old_samples_trips(drive):
    drive.follow(20)
    for ms in range(21, 71):
        drive.send(ms - 9)
        assert damps(drive.cycle(ms))
    assert drive.trips == 1


@pytest.mark.parametrize("ms", [150, 99])
def test_a_jump_of_its_own_clock_trips_although_a_fresh_command_waits(drive, ms):
    drive.follow(100)
    output = drive.follow(ms)
    assert (output.status, drive.trips) == (TRIPPED, 1)
    assert damps(output)


def test_only_the_right_reset_ends_a_trip(drive):
    for trips, ms in ((1, 0), (2, 100)):
        assert drive.follow(ms, reset=trips - 1).status == FOLLOWING
        assert drive.cycle(ms + 50).status == TRIPPED
        assert drive.follow(ms + 51, reset=trips - 1).status == TRIPPED
        assert drive.follow(ms + 52, reset=trips + 1).status == TRIPPED
        drive.send(ms + 53, drive=0)
        assert drive.cycle(ms + 53).status == TRIPPED
        assert drive.trips == trips
    drive.send(200, drive=0, reset=2)
    assert drive.cycle(200).status == RELEASED


def test_a_reset_that_was_read_before_the_trip_does_not_end_it(drive):
    drive.follow(0, reset=1)
    assert [drive.cycle(ms).status for ms in (50, 51)] == [TRIPPED, TRIPPED]


@pytest.mark.parametrize("fields", [PUSH, 5 * [nan]])
def test_a_release_damps_and_never_trips(drive, fields):
    drive.follow(0)
    drive.send(1, fields, drive=0)
    assert damps(drive.cycle(1))
    drive.ask("stop")
    assert (drive.cycle(1000).status, drive.trips) == (RELEASED, 0)


def test_being_stopped_while_following_trips(drive):
    drive.follow(0)
    drive.ask("stop")
    drive.ask("stop")
    assert (drive.follow(1).status, drive.trips) == (TRIPPED, 1)


@pytest.mark.parametrize(
    "bad",
    [
        *({"fields": np.where(np.arange(5) == k, value, 1.0)} for k in range(5) for value in (nan, inf)),
        {"fields": (0, 0, -1, 0, 0)},
        {"fields": (0, 0, 0, -1, 0)},
        {"drive": 2},
        {"ms": 2},  # from the future, and still ignored when its time comes
    ],
)
def test_an_invalid_command_is_ignored(drive, bad):
    drive.follow(0)
    drive.send(**{"ms": 1, "fields": (0, 0, 0, 0, 9.0), **bad})
    assert [drive.cycle(ms).effort for ms in (1, 2)] == [5.0, 5.0]
    assert drive.cycle(9).status == LATE


# The output


def test_a_command_within_the_limits_is_unchanged(drive):
    output = drive.follow(0, (0.5, 2.0, 8.0, 3.0, -1.0), position=0.25)
    assert list(np.ravel(output[1:])) == [0.5, 2.0, 8.0, 3.0, -1.0, -1.0 + 8.0 * 0.25 + 3.0 * 1.0]


def test_commands_are_clamped(start):
    joints = [HIP, Joint("slider", 0.1, 4.0, 0.5, 200.0, revolute=0), Joint("wheel", -inf, inf, max_torque=5.0)]
    lower, upper, max_speed, max_torque = np.array([joint[1:5] for joint in joints]).T
    drive, random = start(joints), np.random.default_rng(0)
    for ms in range(500):
        q, v = random.uniform(-1, 1, 3), random.normal(0, 5, 3)
        fields = random.uniform([-2, -20, 0, 0, -40], [2, 20, 50, 3, 40], (3, 5))
        output = drive.follow(ms, fields, position=q, velocity=v)
        position, velocity = np.clip(fields[:, 0], lower, upper), np.clip(fields[:, 1], -max_speed, max_speed)
        total = fields[:, 4] + fields[:, 2] * (position - q) + fields[:, 3] * (velocity - v)
        np.testing.assert_allclose([output.position, output.velocity], [position, velocity])
        np.testing.assert_allclose(output.effort, np.clip(total, -max_torque, max_torque))
        applied = output.torque + output.stiffness * (position - q) + output.damping * (velocity - v)
        np.testing.assert_allclose(applied, output.effort)


def test_any_numbers_give_a_finite_output_within_the_limits(start):
    joints = [Joint(f"joint{j}", revolute=j % 2) for j in range(8)]
    drive, random = start(joints), np.random.default_rng(1)
    sizes = [0.0, 1e-300, 0.5, 3.0, 1e6, 1e300, 1.7e308]
    for ms in range(500):
        fields = random.choice(sizes, (8, 5)) * random.choice([-1, 1], (8, 5))
        fields[:, 2:4] = abs(fields[:, 2:4])
        q, v = random.choice([*sizes, nan, inf], (2, 8)) * random.choice([-1, 1], (2, 8))
        output = drive.follow(ms, fields, position=q, velocity=v)
        assert np.isfinite(output[1:]).all()
        assert (abs(output.effort) <= HIP.max_torque).all()
        assert (abs(output.velocity) <= HIP.max_speed).all()
        assert (abs(output.position[::2]) <= HIP.upper).all()
        assert (output.stiffness >= 0).all()
        assert (output.damping >= 0).all()


@pytest.mark.parametrize(
    ("joint", "measured", "wanted", "given"),
    [
        (HIP, 2 * pi - 0.1, 0.2, 2 * pi + 0.2),
        (HIP, 2 * pi - 0.9, -1.5, 2 * pi - 1.0),
        (HIP, -0.1, 2 * pi - 0.2, -0.2),
        (Joint(lower=2.5, upper=4.0), 3.5 - 2 * pi, 3.0, 3.0 - 2 * pi),
        (Joint(lower=2.5, upper=4.0), 3.5 - 2 * pi, 4.5, 4.0 - 2 * pi),
        (Joint(lower=-inf, upper=inf), 0.1, 20 * pi, 0.0),
        (Joint(lower=-1e9, upper=1e9), 0.1, 20 * pi, 0.0),
        (Joint(lower=-10.0, upper=10.0), 9.9, 11.0, 10.0),
        (Joint(lower=-10.0, upper=10.0, revolute=0), 6.0, 0.0, 0.0),
    ],
)
def test_angles_may_be_wrapped(start, joint, measured, wanted, given):
    output = start([joint]).follow(0, (wanted, 0, 1, 0, 0), position=measured)
    np.testing.assert_allclose([output.position[0], output.effort[0]], [given, given - measured], atol=1e-12)


def test_a_missing_velocity_comes_from_the_positions(drive):
    assert drive.cycle(1, position=2 * pi - 0.001, velocity=nan).effort == 0.0
    np.testing.assert_allclose(drive.cycle(3, position=0.005, velocity=nan).effort, -HIP.damping * 3.0)


def test_without_a_position_there_is_no_stiffness(drive):
    output = drive.follow(0, (0.5, 0, 100, 1, 5), position=nan)
    assert (output.stiffness, output.effort) == (0.0, 4.0)


def test_with_no_measurement_the_effort_is_zero_and_the_fields_damp(drive):
    output = drive.follow(0, position=nan, velocity=nan)
    assert list(np.ravel(output[2:])) == [0.0, 0.0, HIP.damping, 0.0, 0.0]
