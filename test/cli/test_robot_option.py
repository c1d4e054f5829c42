"""``--robot``, alone and with ``--config``."""

import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from support.runs import cli

from mft_wbc.cli._common import read_config

SPRIG = Path(__file__).parents[2] / "examples" / "robots" / "sprig.xml"


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.chdir(SPRIG.parent)

    def write(text):
        (path := tmp_path / "c.yaml").write_text(text)
        return path

    return write


@pytest.mark.parametrize(("robot", "joint"), [("spatial_biped", "left_hip_yaw"), ("sprig.xml", "left_elbow")])
def test_it_takes_a_name_or_a_file(config, tmp_path, robot, joint):
    files = cli("export", "--robot", robot, "--format", "urdf", "--out", tmp_path, "--json").json["files"]
    (file,) = (file for file in files if file.endswith(".urdf"))
    assert joint in {element.get("name") for element in ET.parse(file).iter("joint")}


def test_it_replaces_the_configs_robot_and_keeps_its_other_keys(config):
    heavy = read_config(config("robot: {name: biped, five_bar: {torso_mass: 20}}"), robot="spatial_biped").robot
    assert (heavy.name, heavy.five_bar.torso_mass) == ("spatial_biped", 20)
    for file in ("", "file: other.urdf, "):
        bent = read_config(config(f"robot: {{{file}home: {{left_knee: 1}}}}"), robot="sprig.xml").robot
        assert (bent.file, bent.home) == (str(SPRIG), {"left_knee": 1})


@pytest.mark.parametrize(
    ("command", "robot", "text", "cause"),
    [
        ("walk", "spatial-biped", "", "did you mean 'spatial_biped'"),
        ("stand", "absent.urdf", "", "absent.urdf: No such file"),
        ("sweep", "sprig.yaml", "", "give it with --config"),
        ("push-test", "biped", "robot: {file: other.urdf}", "is written for the robot in"),
        ("mft-space", "sprig.xml", "robot: {five_bar: {torso_mass: 20}}", "cannot go with a 'file'"),
    ],
)
def test_a_robot_that_does_not_fit_is_refused(config, tmp_path, command, robot, text, cause):
    outcome = cli(command, "--robot", robot, "--config", config(text), "--out", tmp_path)
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err
