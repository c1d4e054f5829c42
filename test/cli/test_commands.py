import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support.runs import cli


def test_walk_prints_the_promised_keys_and_never_overwrites(tmp_path):
    first, second = (cli("walk", "--duration", 0.3, "--json", "--out", tmp_path) for _ in range(2))
    assert (first.code, first.json["fell"], first.json["qp_failures"]) == (0, False, 0)
    assert {"distance_m", "mean_speed_m_s", "mean_height_m", "min_lti", "max_loop_gap_m"} < set(first.json)
    assert (
        0
        < first.json["wbc_us"]["p50"]
        <= first.json["wbc_us"]["p99"]
        <= first.json["wbc_us"]["max"]
        < first.json["tick_us"]["max"]
    )
    paths = {run.json[key] for run in (first, second) for key in ("bag", "report")}
    assert len(paths) == 4
    assert all(Path(path).exists() for path in paths)


def test_a_fall_exits_1_and_still_leaves_its_report(tmp_path):
    outcome = cli("walk", "--payload", 80, "--json", "--out", tmp_path)
    assert (outcome.code, outcome.json["fell"]) == (1, True)
    assert "by fall" in Path(outcome.json["report"]).read_text()


@pytest.mark.parametrize("command", ["walk", "mft-space", "check"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mft: {min_lit: 0.7}", "mft: unknown key 'min_lit'; did you mean 'min_lti'?"),
        ("robot: {five_bar: {torso_mass: -1}}", "robot.five_bar.torso_mass: should be greater than 0"),
        ("robot: {five_bar: {hip_spacing: 1.2}}", "robot.five_bar: the legs cannot close"),
        ("mft: {min_lti: 0.999, resolution: 0.03}", "mft.min_lti: the preferable space of limb 'left' is empty"),
        ("planner: {step_time: .nan}", "planner.step_time: should be a finite number"),
    ],
)
def test_a_bad_config_exits_2_with_its_file_key_and_cause(tmp_path, command, text, cause):
    path = tmp_path / "bad.yaml"
    path.write_text(text)
    outcome = cli(
        command, *([path] if command == "check" else ["--config", path, "--out", tmp_path / "runs"]), "--json"
    )
    assert (outcome.code, outcome.out) == (2, "")
    assert f"{path}: {cause}" in outcome.err
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--speed", "nan"], "--speed"),
        (["--height", "0.6"], "--height"),
        (["--duration", "0"], "duration"),
        (["--friction", "-1"], "--friction"),
        (["--payload", "-20"], "no mass"),
        (["--push", "inf"], "push"),
        (["--push", "1", "--push-duration", "0"], "push's duration"),
        (["--solver", "nope"], "Valid: daqp"),
        (["--terrain", "ruogh"], "rough"),
        (["--config", "absent.yaml"], "absent.yaml: No such file"),
        (["--out", __file__], "is a file"),
        (["--view"], "needs a display"),
    ],
)
def test_a_bad_option_exits_2(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    outcome = cli("walk", *arguments)
    assert (outcome.code, cause in outcome.err) == (2, True), outcome.err
    assert not list(tmp_path.iterdir())


def test_mft_space_gives_hexagons_on_fore_then_rear_hip(tmp_path, biped):
    result = cli("mft-space", "--json", "--out", tmp_path).json
    assert list(result["legs"]) == ["left", "right"]
    a, b = (np.array(result["legs"]["left"][key]) for key in "Ab")
    assert (a @ biped.home[[3, 5]] <= b).all()
    assert not (a @ biped.home[[5, 3]] <= b).all()
    assert Path(result["figure"]).read_bytes().startswith(b"\x89PNG")


def test_check_says_what_it_understood(tmp_path):
    (tmp_path / "robot.yaml").write_text("robot: {five_bar: {torso_mass: 2e1}}\nmft: {enabled: no}")
    result = cli("check", tmp_path / "robot.yaml", "--json").json
    assert [result[key] for key in ("nv", "actuators", "loops", "mass_kg")] == [11, 4, 2, 26.7]
    assert "robot.five_bar.torso_mass" in cli("check", tmp_path / "robot.yaml").out


def test_an_interrupted_walk_keeps_its_bag_and_report(tmp_path):
    command = [sys.executable, "-m", "mft_wbc", "walk", "--duration", "600", "--json", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not list(tmp_path.glob("*/bag")):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert process.returncode == 130
    assert cli("check", result["bag"], "--json").json["topics"]["/imu"] == round(1000 * result["duration_s"])
    assert Path(result["report"]).exists()
