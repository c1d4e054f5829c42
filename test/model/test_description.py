import numpy as np
import pytest
from support.robots import ROBOTS, at, changed, motor

from mft_wbc.errors import InputError
from mft_wbc.model import Dynamics, FiveBarBiped, Joint, Link, Robot


def test_the_default_is_the_reference_robot(biped):
    assert (biped.nq, biped.nv, len(biped.actuator_names), len(biped.force_axis)) == (11, 11, 4, 4)
    assert biped.mass == pytest.approx(23.5)
    feet = Dynamics(biped).frames.position[1:3]
    assert feet[:, [0, 2]] == pytest.approx(np.array([[0, 0.01], [0, 0.01]]))
    assert biped.home[3] > 0 > biped.home[4], "the fore thigh points forward and its knee bends outward"


@pytest.mark.parametrize(
    ("name", "mobility"), [("biped", 7), ("welded_biped", 7), ("free_biped", 10), ("strider", 18), ("tripod", 9)]
)
def test_redundant_loop_rows_do_not_count(name, mobility):
    robot = Robot(ROBOTS[name]())
    assert robot.mobility == mobility
    assert np.abs(Dynamics(robot).loops.gap).max() < 1e-10


def _with_first(part, **fields):
    description = ROBOTS["biped"]()
    first, *rest = getattr(description, part)
    return changed(description, **{part: [first.model_copy(update=fields), *rest]})


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: _with_first("loops", placement_b=at(y=0.2, z=-0.3)), "loop 'left_ankle' cannot close"),
        (lambda: _with_first("contacts", link="left_for_calf"), "did you mean 'left_fore_calf'"),
        (lambda: _with_first("joints", child="left_rear_thigh"), "before the joint that carries"),
        (lambda: _with_first("links", name="left_fore_calf"), "declared 2 times"),
        (
            lambda: changed(ROBOTS["biped"](), actuators=[*ROBOTS["biped"]().actuators, motor("left_fore_knee")]),
            "more actuators",
        ),
        (lambda: Link(name="rod", mass=1, inertia=(1, 1, 0)), "link 'rod' is not positive definite"),
        (lambda: Joint(name="hip", parent="a", child="b", limits=(1, -1)), "lower must come first"),
        (lambda: FiveBarBiped(hip_spacing=1.0), "legs cannot close"),
    ],
)
def test_a_broken_description_is_refused_with_its_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        Robot(build())
