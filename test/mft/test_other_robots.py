"""Other people's robots, against pressure angles that are worked out from the places of their joints."""

from pathlib import Path

import numpy as np
import pytest
from support.limbs import Places, cosine, sine, wander
from support.robots import changed

from mft_wbc.config import Config, load_config
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import Limb, Robot
from mft_wbc.model._limb import LimbModel

pytestmark = pytest.mark.filterwarnings("ignore:.*placeholder")


@pytest.fixture
def load(data, monkeypatch):
    monkeypatch.setenv("MFT_WBC_ROBOTS", str(data / "robots"))

    def with_limb(name, *joints):
        if name == "five_bar":
            config = Config().override({"robot": {"file": str(data / "robots/five_bar/robot.urdf"), "base": "fixed"}})
        else:
            config = load_config(Path(__file__).parents[2] / f"examples/robots/{name}.yaml")
        return Robot(changed(config.robot.describe(), limbs=[Limb(name="limb", joints=joints)]), rigid=True)

    return with_limb


def _flat(vector, normal):
    return vector - normal * (normal @ vector)


def _minitaur(at):
    hips, knees = (
        [f"{kind}_back_left{side}_{end}" for side in "LR"] for kind, end in (("motor", "joint"), ("knee", "link"))
    )
    rods = [_flat(at.loop("back_left") - at[knee], at.axis(knee)) for knee in knees]
    return min(at.turning(hip, at[knee], rod) for hip, knee, rod in zip(hips, knees, rods, strict=True)), sine(*rods)


def _five_bar(at):
    calf, strut = (_flat(at.loop(0) - at[joint], at.axis("mot1")) for joint in ("free1", "free2"))
    return min(at.turning("mot1", at["free1"], calf), at.turning("mot2", at["free2"], strut)), sine(calf, strut)


def _cassie_foot(at):
    end = at.loop("left-plantar-rod-left-foot")
    rod = _flat(end - at["left-plantar-rod"], at.axis("left-foot"))
    return at.turning("left-foot", end, rod), at.turning("left-foot-crank", at["left-plantar-rod"], rod)


def _cassie_knee(at):
    heel, normal = at.loop("left-achilles-rod-left-heel-spring"), at.axis("left-knee")
    tarsus = _flat(heel - at["left-tarsus"], normal)
    return at.turning("left-knee", at["left-tarsus"], tarsus), sine(
        tarsus, _flat(heel - at["left-achilles-rod"], normal)
    )


def _battobot_knee(at):
    top, end = at["transmission_knee_left"], at["free_knee_left_Z"]
    return at.turning("motor_knee_left", top, end - top), at.turning("knee_left", end, end - top)


def _battobot_ankle(at):
    tops, ends = (
        [at[name.format(k)] for k in (1, 2)] for name in ("left_spherical_ankle_{}_Z", "left_spherical_foot_{}")
    )
    rods = np.subtract(ends, tops)
    speeds = [np.array([np.cross(at.axis(j), end - at[j]) for j in ("ankley_left", "anklex_left")]) for end in ends]
    outputs = [cosine(rods[k], (speeds[1 - k] @ rods[1 - k])[::-1] * [1, -1] @ speeds[k]) for k in range(2)]
    return min(at.turning(f"motor_ankle{k + 1}_left", tops[k], rods[k]) for k in range(2)), min(outputs)


@pytest.mark.parametrize(
    ("name", "joints", "by_geometry"),
    [
        ("minitaur", ["motor_back_leftL_joint", "motor_back_leftR_joint"], _minitaur),
        ("five_bar", ["mot1", "mot2"], _five_bar),
        ("cassie", ["left-foot"], _cassie_foot),
        ("cassie", ["left-knee"], _cassie_knee),
        ("battobot", ["motor_knee_left"], _battobot_knee),
        ("battobot", ["motor_ankle1_left", "motor_ankle2_left"], _battobot_ankle),
    ],
)
def test_the_indices_are_the_cosines_of_the_pressure_angles(load, name, joints, by_geometry):
    robot = load(name, *joints)
    for posture in wander(LimbModel(robot, robot.description.limbs[0])):
        expected = by_geometry(Places(robot, posture.q))
        assert (posture.input_index, posture.output_index) == pytest.approx(expected, abs=1e-7)


def test_minitaurs_space_is_a_bounded_band_of_leg_lengths(load):
    robot = load("minitaur", "motor_front_leftL_joint", "motor_front_leftR_joint")
    (polygon,), model = preferable_polyhedra(robot), LimbModel(robot, robot.description.limbs[0])
    assert polygon.coverage > 0.95
    assert np.abs(polygon.vertices() - model.home.driven).max() < 2.1
    posture = model.home
    while polygon.contains(posture.driven):
        posture = model.reach_for(posture.foot - [0, 2e-4], posture)
    assert min(posture.input_index, posture.output_index) == pytest.approx(0.7, abs=0.02)
