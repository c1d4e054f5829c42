"""The general indices against pressure angles that are worked out from the places of the joints."""

import numpy as np
import pinocchio as pin
import pytest
from scipy.linalg import null_space
from support.limbs import LIMBS, Places, cosine, five_bar, sine, six_bar, wander
from support.robots import changed, strider

from mft_wbc.errors import InputError
from mft_wbc.model import Limb, Robot
from mft_wbc.model._limb import LimbModel


def _model(description, rigid=False):
    robot = Robot(description, rigid=rigid)
    return robot, LimbModel(robot, description.limbs[0])


def _five_bar(at):
    rods = [at.foot - at[f"knee{k}"] for k in range(2)]
    return min(at.turning(f"hip{k}", at[f"knee{k}"], rods[k]) for k in range(2)), sine(*rods)


def _knee_motor(at):
    """The driven knee's chain pushes from hip to ankle. Its lever is at most as long as its thigh, the shorter link."""
    calf, strut = at.foot - at["knee0"], at.foot - at["hip1"]
    return min(sine(at["knee0"] - at["hip0"], calf), sine(at["knee1"] - at["hip1"], strut)), sine(calf, strut)


def _four_bar(at):
    end = at["pin"] if "pin" in at else at.loop(0)
    return at.turning("crank", at["top"], end - at["top"]), at.turning("shin", end, end - at["top"])


def _ankle(at):
    ends = [at.loop(k) for k in range(2)]
    rods, axes = [ends[k] - at[f"rod{k}"] for k in range(2)], np.array([at.axis("sole_cross"), at.axis("sole")])
    outputs = []
    for k in range(2):
        first, second = axes @ np.cross(ends[1 - k] - at["sole"], rods[1 - k])
        outputs.append(cosine(rods[k], np.cross([second, -first] @ axes, ends[k] - at["sole"])))
    return min(at.turning(f"crank{k}", at[f"rod{k}"], rods[k]) for k in range(2)), min(outputs)


def _delta(at, linear=False):
    ends = [at["plate"], at.loop(1), at.loop(3)] if "plate" in at else [at[f"wrist{k}"] for k in range(3)]
    rods = [end - at[f"rod{k}"] for k, end in enumerate(ends)]
    inputs = [
        cosine(rod, at.axis(f"arm{k}")) if linear else at.turning(f"arm{k}", at[f"rod{k}"], rod)
        for k, rod in enumerate(rods)
    ]
    return min(inputs), min(cosine(rods[k], np.cross(rods[k - 1], rods[k - 2])) for k in range(3))


def _hexapod(at):
    ends = np.array([at["plate"], *map(at.loop, range(5))])
    rams = ends - [at[f"barrel{k}"] for k in range(6)]
    twists = np.linalg.inv(np.c_[rams, np.cross(ends, rams)]).T
    return 1.0, min(map(cosine, rams, twists[:, :3] + np.cross(twists[:, 3:], ends)))


def _spherical(at):
    couple = np.cross(at.axis("j1"), at.axis("j2"))
    return cosine(couple, at.axis("j0")), cosine(couple, at.axis("rocker"))


def _seven_hinges(at):
    """The potential maximum is √(h² + d²), where d reaches from the twist's axis to the characteristic point."""
    passive = [np.r_[np.cross(at[f"j{k}"], at.axis(f"j{k}")), at.axis(f"j{k}")] for k in range(1, 6)]
    (wrench,) = null_space(passive).T
    force, moment = np.split(wrench / np.linalg.norm(wrench[:3]), 2)
    through, ratios = np.cross(force, moment), []
    for joint, neighbour in (("j0", "j1"), ("rocker", "j5")):
        along = np.linalg.lstsq(np.c_[force, at.axis(neighbour)], at[neighbour] - through, rcond=None)[0][0]
        reach = np.linalg.norm(np.cross(through + along * force - at[joint], at.axis(joint)))
        work = force @ np.cross(at[joint], at.axis(joint)) + moment @ at.axis(joint)
        ratios.append(abs(work) / np.hypot(force @ moment, reach))
    return ratios


def _slider_crank(at):
    rod = at.loop(0) - at["top"]
    return at.turning("crank", at["top"], rod), cosine(rod, at.axis("slider"))


def _welded(at):
    normal = at.axis("hip0")
    rods = [np.cross(normal, np.cross(at.foot - at[f"knee{k}"], normal)) for k in range(2)]
    return min(at.turning(f"hip{k}", at[f"knee{k}"], rods[k]) for k in range(2)), sine(*rods)


_BY_GEOMETRY = {
    **dict.fromkeys(("five_bar", "sprung", "behind_hip", "with_hip"), _five_bar),
    **dict.fromkeys(("four_bar", "spinning_rod", "welded_rod"), _four_bar),
    **dict.fromkeys(("delta", "universal_delta"), _delta),
    "linear_delta": lambda at: _delta(at, linear=True),
    "welded": _welded,
    "knee_motor": _knee_motor,
    "cylinder": lambda at: (1.0, at.turning("rocker", at.loop(0), at.axis("ram"))),
    "slider_crank": _slider_crank,
    "ankle": _ankle,
    "hexapod": _hexapod,
    "spherical": _spherical,
    "seven_hinges": _seven_hinges,
}


@pytest.mark.parametrize("rigid", [False, True])
@pytest.mark.parametrize("name", LIMBS)
def test_the_indices_are_the_cosines_of_the_pressure_angles(name, rigid):
    robot, model = _model(LIMBS[name](), rigid)
    for posture in wander(model):
        expected = _BY_GEOMETRY[name](Places(robot, posture.q))
        assert (posture.input_index, posture.output_index) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("name", LIMBS)
def test_the_indices_stay_when_the_limb_is_remounted_or_the_robot_moves(name):
    random = np.random.default_rng(1)
    _, model = _model(LIMBS[name]())
    robot, turned = _model(LIMBS[name](turn=random.normal(size=3), shift=random.normal(size=3)))
    assert len(turned.axes) == len(model.axes)
    other = turned.home
    for posture in wander(model):
        other = turned.drive_to(posture.driven, other)
        q = pin.integrate(robot.model, other.q, np.r_[random.normal(size=6), np.zeros(robot.nv - 6)])
        assert np.ravel(turned.transmission(q[None])) == pytest.approx(
            (posture.input_index, posture.output_index), abs=1e-7
        )


def _at_the_edge(solve, posture, place, direction):
    step = 0.01
    while step > 1e-9:
        further = solve(getattr(posture, place) + step * np.array(direction), posture)
        posture, step = (further, step) if further else (posture, step / 2)
    return posture


@pytest.mark.parametrize(
    ("name", "direction"), [("five_bar", (0, -1)), ("knee_motor", (-0.3, -1)), ("delta", (0.3, 0.1, -1))]
)
def test_a_stretched_chain_has_no_input_transmission(name, direction):
    _, model = _model(LIMBS[name]())
    assert _at_the_edge(model.reach_for, model.home, "foot", direction).input_index < 1e-3


def test_a_crank_at_its_dead_centre_has_no_input_transmission_and_goes_no_further():
    _, model = _model(LIMBS["ankle"]())
    assert _at_the_edge(model.drive_to, model.home, "driven", (-1, -1)).input_index < 1e-6


@pytest.mark.parametrize("name", ["welded_rod", "cylinder"])
def test_an_output_at_its_dead_centre_has_no_output_transmission(name):
    _, model = _model(LIMBS[name]())
    posture = _at_the_edge(model.drive_to, model.home, "driven", (-1,))
    assert posture.output_index < 2e-3
    assert posture.input_index > 0.1


def test_aligned_calves_have_no_output_transmission():
    _, model = _model(five_bar(ankle_height=-0.16).describe())
    posture = _at_the_edge(model.drive_to, model.home, "driven", (-1, 1))
    assert posture.output_index < 2e-3
    assert posture.input_index > 0.1


def test_axes_are_found_where_the_foot_gives_the_posture():
    found = {name: _model(make())[1].axes for name, make in LIMBS.items()}
    planar = ("five_bar", "welded", "sprung", "knee_motor", "behind_hip")
    spatial = ("with_hip", "delta", "universal_delta", "linear_delta")
    assert found == dict.fromkeys(LIMBS, ()) | dict.fromkeys(planar, (0, 2)) | dict.fromkeys(spatial, (0, 1, 2))
    assert _model(_with_limb(LIMBS["ankle"](), joints=["knee", "crank0", "crank1"]))[1].axes == ()
    robot, tilted = _model(LIMBS["five_bar"](turn=(0.3, 0, 1.3)))
    posture = wander(tilted)[-1]
    assert tilted.axes == (1, 2)
    np.testing.assert_allclose(tilted.in_space(posture.foot), Places(robot, posture.q).foot, atol=1e-8)


def _with_limb(description, **fields):
    return changed(description, limbs=[Limb(name="limb", **fields)])


@pytest.mark.parametrize(
    ("description", "reason"),
    [
        (_with_limb(strider(), joints=["left_roll", "left_thigh"]), "no defined index: it is serial"),
        (five_bar(["hip0"]).describe(), "no defined index: it can move with its motors locked"),
        (changed(five_bar(["hip0"]).describe(), contacts=[]), "no defined index: it can move with its motors locked"),
        (five_bar().describe(["hip0"]), "must also list 'hip1'"),
        (_with_limb(LIMBS["five_bar"](), joints=["hip0", "hip1"], axes="xy"), "cannot move along xy"),
        (_with_limb(strider(), joints=["left_crank"], contact="right"), "does not move contact 'right'"),
        (_with_limb(strider(), joints=["left_thigh", "left_crank"], axes="xz"), "'left_foot' also moves its foot"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("rigid", [False, True])
def test_a_limb_without_an_index_says_why(description, reason, rigid):
    with pytest.raises(InputError, match=reason):
        _model(description, rigid)


@pytest.mark.parametrize(
    ("description", "reason"),
    [(five_bar(["hip0", "knee0"]).describe(), "wrench"), (six_bar().describe(), "only through a further linkage")],
    ids=["two motors in a chain", "two stages"],
)
def test_manipulability_stands_in_where_there_is_no_lti(description, reason):
    _, model = _model(description, rigid=True)
    assert reason in model.without_lti
    assert (model.home.input_index, model.home.output_index) == pytest.approx((1, 1))
