"""In a hard recovery the legs may leave the polyhedron, down to a floor."""

import dataclasses

import numpy as np
import pytest

from mft_wbc.config import Config
from mft_wbc.control import PreferableSpace
from mft_wbc.errors import InputError
from mft_wbc.mft import MftSettings
from mft_wbc.mft._grid import Judge
from mft_wbc.mft._polyhedron import _boundary
from mft_wbc.planning import Command
from mft_wbc.simulation import Push, Scenario, Simulation


@pytest.mark.parametrize("floor", [0.5, 0.6])
def test_the_lti_on_a_widened_polyhedron_is_near_its_floor(biped, hexagons, floor):
    judge = Judge(biped, biped.description.limbs[0], MftSettings())
    edge = _boundary(hexagons[0].widened(0.7, floor).vertices())
    lowest = min(judge.indices(judge.model.drive_to(point, judge.model.home))[0] for point in edge)
    assert lowest == pytest.approx(floor, abs=0.05)


def test_a_floor_that_is_not_lower_changes_nothing_and_one_of_other_faces_is_refused(hexagons):
    assert hexagons[0].widened(0.7, 0.8) is hexagons[0]
    with pytest.raises(InputError, match="same normals"):
        PreferableSpace(hexagons[0], floors=[dataclasses.replace(hexagons[0], A=-hexagons[0].A)])


def test_the_legs_leave_the_space_for_a_hard_push_and_return():
    simulation = Simulation(Scenario(3.8, Command(height=0.42), [Push(38.0)]), Config())
    outside = np.diff([simulation.tally.ticks_outside for _ in simulation.blocks(200)])
    summary = simulation.summary()
    assert (summary.cause, 0.5 < summary.min_lti < 0.66) == (None, True)
    assert (outside[:8].any(), outside[-2:].any()) == (False, False)
