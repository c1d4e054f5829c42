import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from support.runs import cli

from mft_wbc.bags import BagWriter, _recorder
from mft_wbc.bags._replay import Difference
from mft_wbc.config import Config
from mft_wbc.estimation._state import unpack_sensors
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._run import Simulation


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "slippery.yaml").write_text("controller: {friction: 0.25}")
    result = cli(
        "walk", "--duration", 3, "--push", 15, "--config", folder / "slippery.yaml", "--json", "--out", folder
    ).json
    assert result["moved_footholds"] > 0
    return Path(result["bag"])


def replay(path, tmp_path, *options):
    return cli("replay", path, "--json", "--out", tmp_path, *options)


def foreign(bag, path, edit=lambda topic, message: [(topic, message)], storage=StoragePlugin.SQLITE3, compression=None):
    """The run as another recorder would have kept it: no config, no events, and logged by the wall clock."""
    with AnyReader([bag]) as reader:
        writer, connections = Writer(path, version=8, storage_plugin=storage), {}
        if compression:
            writer.set_compression(compression, CompressionFormat.ZSTD)
        with writer:
            for index, (connection, _, raw) in enumerate(reader.messages()):
                kind = connection.msgtype
                for topic, message in (
                    [] if "mft_wbc" in connection.topic else edit(connection.topic, reader.deserialize(raw, kind))
                ):
                    if topic not in connections:
                        connections[topic] = writer.add_connection(topic, kind, typestore=reader.typestore)
                    writer.write(
                        connections[topic],
                        1_700_000_000 * 10**9 + 300_000 * index,
                        reader.typestore.serialize_cdr(message, kind),
                    )
    return path


def test_a_runs_bag_replays_exactly_and_other_gains_show(bag, tmp_path):
    result = replay(bag, tmp_path).json
    assert (result["ticks"], result["max_torque_difference_n_m"], result["fault"]) == (3000, 0.0, None)
    assert Path(result["report"]).exists()
    (tmp_path / "stiff.yaml").write_text("controller: {swing_kp: 1300}")
    assert 0.01 < replay(bag, tmp_path, "--config", tmp_path / "stiff.yaml").json["rms_torque_difference_n_m"] < 2


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        (StoragePlugin.SQLITE3, CompressionMode.MESSAGE),
        (StoragePlugin.SQLITE3, CompressionMode.FILE),
        (StoragePlugin.MCAP, CompressionMode.STORAGE),
    ],
)
def test_another_recorders_bag_with_other_names_and_split_messages(bag, tmp_path, storage, compression):
    def edit(topic, message):
        if topic != "/joint_states":
            return [("/robot/imu/data" if topic == "/imu" else "/robot" + topic, message)]
        parts = []
        for order in ([3, 1], [2, 0]):
            names = ["boom", *(message.name[k].replace("left_fore_hip", "LF") for k in order)]
            arrays = (np.r_[9.0, values[order]] for values in (message.position, message.velocity, message.effort))
            parts.append(("/joints", type(message)(message.header, names, *arrays)))
        return parts

    path = foreign(bag, tmp_path / "theirs", edit, storage, compression)
    (path / "metadata.yaml").unlink()
    options = ["--config", bag.parents[1] / "slippery.yaml"]
    assert "for want of joint states of left_fore_hip; its joints are boom" in replay(path, tmp_path, *options).err
    result = replay(path, tmp_path, *options, "--joint", "LF:=left_fore_hip").json
    assert (result["ticks"], result["max_torque_difference_n_m"]) == (3000, 0.0)


def spatial_bag(path, command, **planner):
    simulation = Simulation(Scenario(0.4, command), Config(robot={"name": "spatial_biped"}, planner=planner))
    with BagWriter(path, simulation.loop.robot, simulation.loop.config) as writer:
        writer.add_event({"event": "start", "answers": "computed"})
        for block in simulation.blocks():
            writer.add(block)
    return path


def test_all_three_speeds_replay_exactly_and_a_free_base_stands_until_it_gets_one(tmp_path):
    path = spatial_bag(tmp_path / "bag", lambda t: Command(stand=True) if t < 0.1 else Command(sideways=0.2, turn=-0.4))
    twists = []

    def without_cmd_stand(topic, message):
        twists.extend([message] if topic == "/cmd_vel" else [])
        return [] if topic == "/cmd_stand" else [(topic, message)]

    theirs = foreign(path, tmp_path / "theirs", without_cmd_stand)
    assert (twists[-1].linear.x, twists[-1].linear.y, twists[-1].angular.z) == (0.0, 0.2, -0.4)
    (tmp_path / "robot.yaml").write_text("robot: {name: spatial_biped}")
    for outcome in (replay(path, tmp_path), replay(theirs, tmp_path, "--config", tmp_path / "robot.yaml")):
        assert (outcome.json["ticks"], outcome.json["max_torque_difference_n_m"]) == (400, 0.0)


def test_a_robot_that_was_recorded_before_it_could_step_does_not_step_in_replay(tmp_path, monkeypatch):
    old = {"exclude": {"planner": {"stepping"}}, "mode": "json"}
    monkeypatch.setattr(Config, "model_dump_json", lambda config: json.dumps(config.model_dump(**old)))
    result = replay(spatial_bag(tmp_path / "bag", Command(), stepping=False), tmp_path).json
    assert (result["ticks"], result["max_torque_difference_n_m"]) == (400, 0.0)


@pytest.mark.parametrize("late", ["/imu", "/joint_states"])
def test_a_topic_that_was_recorded_in_bursts_loses_no_sample(bag, tmp_path, late):
    held = []

    def edit(topic, message):
        if topic != late:
            return [] if "commands" in topic else [(topic, message)]
        held.append((topic, message))
        return held[-10:] if len(held) % 10 == 0 else []

    assert replay(foreign(bag, tmp_path / "theirs", edit), tmp_path).json["ticks"] == 3000


@pytest.mark.parametrize("event", [[], {"event": "answer", "number": 1, "span": [1]}, {"event": "retune"}])
def test_a_damaged_event_is_named(biped, tmp_path, event):
    recorder = _recorder.Recorder(tmp_path / "bag", biped, Config())
    recorder._process.terminate()  # only the end of its pipe ends it
    recorder.event(event)
    recorder.close()
    outcome = replay(tmp_path / "bag", tmp_path)
    assert (outcome.code, "is damaged: not an event" in outcome.err) == (2, True)


def test_a_choice_of_topics_must_be_made_and_torques_may_be_absent(bag, tmp_path):
    def edit(topic, message):
        return (
            [("/imu_a", message), ("/imu_b", message)]
            if topic == "/imu"
            else []
            if "commands" in topic
            else [(topic, message)]
        )

    path = foreign(bag, tmp_path / "theirs", edit)
    assert "name it with --topic" in replay(path, tmp_path).err
    assert "must be a sensor_msgs/msg/Imu" in replay(path, tmp_path, "--topic", "cmd_vel:=imu").err
    result = replay(path, tmp_path, "--topic", "imu_b:=imu").json
    assert (result["ticks"], result["max_torque_difference_n_m"]) == (3000, None)


@pytest.mark.parametrize(
    ("name", "topic"),
    [
        ("v5_sqlite", "a_empty"),
        ("v7_mcap", "/array_topic"),
        ("v4_zstd_file_split4", "/rosout"),
        ("nometadata_mcap_split3", "/chatter"),
    ],
)
def test_a_bag_without_sensors_is_refused_with_its_topics(data, tmp_path, name, topic):
    outcome = replay(data / "bags" / name, tmp_path)
    assert (outcome.code, "JointState" in outcome.err, topic in outcome.err) == (2, True, True)


def test_a_bag_cut_in_the_middle_replays_up_to_the_cut(bag, tmp_path):
    cut = tmp_path / "cut.mcap"
    shutil.copy(bag / "bag.mcap", cut)
    os.truncate(cut, 1_500_000)
    outcome = replay(cut, tmp_path)
    assert "cut short" in outcome.err
    assert (1000 < outcome.json["ticks"] < 3000, outcome.json["max_torque_difference_n_m"]) == (True, 0.0)


def test_a_killed_walk_leaves_a_bag_that_opens(tmp_path):
    with subprocess.Popen([sys.executable, "-m", "mft_wbc", "walk", "--duration", "600", "--out", tmp_path]) as process:
        while process.poll() is None and not any(file.stat().st_size > 10**6 for file in tmp_path.glob("*/bag/*.mcap")):
            time.sleep(0.05)
        process.kill()
    assert cli("check", next(tmp_path.glob("*/bag")), "--json").json["topics"]["/imu"] > 1000


def test_a_stuck_writer_loses_ticks_but_never_blocks(biped, tmp_path, monkeypatch):
    monkeypatch.setattr(_recorder, "MAX_BACKLOG_BYTES", 100_000)
    recorder, sensors = _recorder.Recorder(tmp_path / "bag", biped, Config()), unpack_sensors(np.ones(22), 5)
    recorder._process.send_signal(signal.SIGSTOP)
    for tick in range(6000):
        recorder.tick(tick, sensors, Command(), np.zeros(4))
    recorder._process.send_signal(signal.SIGCONT)
    recorder.close()
    assert 0 < recorder.dropped == 6000 - cli("check", tmp_path / "bag", "--json").json["topics"]["/imu"]


def test_the_plotted_samples_stay_few_and_keep_the_worst_tick():
    difference = Difference()
    for tick in range(20_000):
        difference.add(tick, (0.0,), np.array([7.0 if tick == 12_345 else 0.1]))
    assert len(difference.samples) <= 3000
    assert max(row[2] for row in difference.samples) == difference.largest == 7.0
