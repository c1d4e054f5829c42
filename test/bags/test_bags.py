import json
import shutil
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader
from support.runs import cli

from mft_wbc.config import Config


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return Path(
        cli(
            "walk", "--duration", 1, "--speed", 0.3, "--no-mft", "--json", "--out", tmp_path_factory.mktemp("run")
        ).json["bag"]
    )


def test_a_bag_reads_with_an_independent_reader(bag):
    with AnyReader([bag]) as reader:
        latest = {c.topic: reader.deserialize(raw, c.msgtype) for c, _, raw in reader.messages()}
    assert latest["/joint_states"].name == ["left_fore_hip", "left_rear_hip", "right_fore_hip", "right_rear_hip"]
    assert latest["/imu"].orientation.w == pytest.approx(1, abs=0.01)
    assert latest["/cmd_vel"].linear.x == 0.3
    assert len(latest["/effort_controller/commands"].data) == 4
    assert not Config(**json.loads(latest["/mft_wbc/config"].data)).mft.enabled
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
    assert f"did you mean {copy}?" in cli("check", tmp_path).err
    (copy / "metadata.yaml").write_text("rosbag2_bagfile_information: {message_count: 99999}")
    outcome = cli("check", copy)
    assert (outcome.code, "declares 99999 messages" in outcome.err) == (2, True)
    (copy / "bag.mcap").write_bytes(b"not a bag")
    outcome = cli("check", copy)
    assert (outcome.code, "bag.mcap: damaged" in outcome.err) == (2, True)
