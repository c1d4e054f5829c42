import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from support.runs import cli

from mft_wbc.config import Config
from mft_wbc.estimation import Sensors
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import Command, SupportProvider


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return Path(
        cli(
            "walk", "--duration", 1, "--speed", 0.3, "--no-mft", "--json", "--out", tmp_path_factory.mktemp("run")
        ).json["bag"]
    )


def _xyz(message, axes="xyz"):
    return np.array([getattr(message, axis) for axis in axes])


def test_a_bag_holds_all_that_is_needed_to_repeat_its_torques(bag):
    latest, ticks = {}, 0
    with AnyReader([bag]) as reader:
        for connection, now_ns, raw in reader.messages():
            message = latest[connection.topic] = reader.deserialize(raw, connection.msgtype)
            if connection.topic == "/mft_wbc/config":
                loop = ControlLoop(Config(**json.loads(message.data)))
                loop.start()
            elif connection.topic == "/effort_controller/commands":
                joints, imu = latest["/joint_states"], latest["/imu"]
                stamp_ns = joints.header.stamp.sec * 10**9 + joints.header.stamp.nanosec
                motion = _xyz(imu.orientation, "xyzw"), _xyz(imu.angular_velocity), _xyz(imu.linear_acceleration)
                sensors = Sensors(stamp_ns, joints.position, joints.velocity, joints.effort, *motion)
                command = Command(latest["/cmd_vel"].linear.x, latest["/cmd_height"].data, latest["/cmd_stand"].data)
                tick = loop.tick(now_ns, sensors, command)
                assert (tick.torques == message.data).all()
                if tick.query:
                    loop.answer(SupportProvider(loop.robot, 0.6)(tick.query))
                ticks += 1
    assert ticks == 1000
    assert not loop.config.mft.enabled
    assert latest["/ground_truth/odom"].pose.pose.position.z == pytest.approx(0.41, abs=0.005)


@pytest.mark.parametrize("part", ["", "metadata.yaml", "bag.mcap"])
def test_check_counts_the_messages(bag, part):
    assert cli("check", bag / part, "--json").json["topics"]["/joint_states"] == 1000


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("nometadata_mcap_split3", 3177),
        ("v4_sqlite_empty", 0),
        ("v4_zstd_file_split4", 775),
        ("v5_sqlite", 150),
        ("v7_mcap", 7),
        ("v8_mcap_services", 10),
    ],
)
def test_other_peoples_bags_open_whole(data, name, count):
    assert sum(cli("check", data / "bags" / name, "--json").json["topics"].values()) == count


def test_missing_messages_and_damage_are_reported(bag, tmp_path):
    copy = shutil.copytree(bag, tmp_path / "bag")
    (copy / "metadata.yaml").write_text("rosbag2_bagfile_information: {message_count: 99999}")
    outcome = cli("check", copy)
    assert (outcome.code, "declares 99999 messages" in outcome.err) == (2, True)
    (copy / "bag.mcap").write_bytes(b"not a bag")
    outcome = cli("check", copy)
    assert (outcome.code, "bag.mcap: damaged" in outcome.err) == (2, True)
