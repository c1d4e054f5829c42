import io

import numpy as np
import pytest
from support.limbs import LIMBS, wander

from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import Robot
from mft_wbc.model._limb import LimbModel
from mft_wbc.reports._figures import save_png
from mft_wbc.reports._space_plot import path_figure, space_figure


def _labels(figure):
    save_png(figure, io.BytesIO())
    return [(axis.get_xlabel(), axis.get_ylabel()) for axis in figure.axes if axis.get_visible()]


def test_a_single_motor_is_drawn_against_the_lti():
    robot = Robot(LIMBS["cylinder"]())
    polyhedra, postures = preferable_polyhedra(robot), wander(LimbModel(robot, robot.description.limbs[0]))
    assert _labels(space_figure(robot, polyhedra)) == [("ram (m)", "LTI")]
    figure = path_figure(robot, polyhedra * 3, np.array([posture.q for posture in postures]))
    assert _labels(figure) == [("ram (m)", "LTI")] * 6
    assert figure.axes[0].lines[-1].get_ydata() == pytest.approx([posture.output_index for posture in postures])


def test_a_solid_is_drawn_from_three_sides(delta):
    robot, solid = delta
    sides = [("x (m)", "y (m)"), ("x (m)", "z (m)"), ("y (m)", "z (m)")]
    assert _labels(space_figure(robot, [solid]))[:4] == [*sides, ("arm0 (rad)", "arm1 (rad)")]
    assert _labels(path_figure(robot, [solid], robot.home[None])) == [*sides, sides[1]]
