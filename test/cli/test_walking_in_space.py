"""One walk in space through the command, checked against its bag and its report."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation
from support.runs import cli

SPEEDS = {"--speed": 0.3, "--sideways": 0.1, "--turn": 0.4}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    (folder / "ramp.csv").write_text("x,z\n0.2,0.5\n2.2,0.56\n")
    options = [word for pair in SPEEDS.items() for word in pair]
    options += ["--terrain", folder / "ramp.csv", "--push", 2, "--heading", 90, "--push-duration", 0.5]
    outcome = cli("walk", "--robot", "spatial_biped", *options, "--duration", 4, "--json", "--out", folder)
    assert outcome.code == 0, outcome.out + outcome.err
    return outcome.json


def test_its_means_are_those_of_the_bags_truth_and_near_the_command(result):
    with AnyReader([Path(result["bag"])]) as bag:
        truth = [x for x in bag.connections if x.topic == "/ground_truth/odom"]
        poses = [bag.deserialize(data, x.msgtype).pose.pose for x, _, data in bag.messages(truth)][200:]
    places = np.array([complex(pose.position.x, pose.position.y) for pose in poses])
    rotations = Rotation.from_quat([[getattr(pose.orientation, key) for key in "xyzw"] for pose in poses])
    yaw = np.unwrap(rotations.as_euler("ZYX")[:, 0])
    velocity = 100 * np.mean(np.diff(places) * np.exp(-1j * yaw[1:]))
    means = [result[key] for key in ("mean_speed_m_s", "mean_sideways_m_s", "mean_turn_rad_s")]
    assert means == pytest.approx([velocity.real, velocity.imag, 100 * np.diff(yaw).mean()], abs=0.005)
    assert means == pytest.approx(list(SPEEDS.values()), abs=0.08)


def test_its_report_shows_the_commands_and_the_footholds_and_follows_the_robot(result):
    page = Path(result["report"]).read_text()
    assert f"{result['mean_sideways_m_s']:.3f} m/s (command 0.1)" in page
    assert f"{result['mean_turn_rad_s']:.3f} rad/s (command 0.4)" in page
    assert "<h2>The path and the footholds, from above" in page
    run = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    _, x, _, z = np.transpose(run["footholds"])
    assert len(x) == result["steps"]
    assert z == pytest.approx(np.interp(x, (0.2, 2.2), (0.5, 0.56)), abs=0.04)
    last = run["frames"][-1]
    assert last["base"][1] > 0.4
    assert np.reshape(last["capsules"], (-1, 3))[:, :2].mean(axis=0) == pytest.approx(last["base"][:2], abs=0.1)
    pushed = [frame for frame in run["frames"] if frame["push"]]
    assert len(pushed) == pytest.approx(25, abs=1)
    assert np.arctan2(*pushed[0]["push"][::-1]) == pytest.approx(np.pi / 2 + 0.4 * pushed[0]["time"], abs=0.4)
