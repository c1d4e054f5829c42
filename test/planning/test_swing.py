import numpy as np
import pytest

from mft_wbc.planning import PlannerSettings
from mft_wbc.planning._swing import Swing


def _path(targets, ticks):
    swing, rows = Swing(PlannerSettings(), [0.1, 0.0, 0.01], 0.3), np.zeros((ticks, 9))
    for tick, row in enumerate(rows):
        swing.advance(targets(tick), 0.03, 0.001, row)
    return rows.reshape(-1, 3, 3)[:, :, ::2]


def test_the_path_is_smooth_and_arrives_though_its_target_jumps():
    position, velocity, acceleration = _path(lambda tick: 0.3 if tick < 120 else 0.4, 299).transpose(1, 0, 2)
    np.testing.assert_allclose(np.diff(position, axis=0) / 0.001, velocity[1:], atol=0.02)
    np.testing.assert_allclose(np.diff(velocity, axis=0) / 0.001, acceleration[1:], atol=0.5)
    assert position[-1] == pytest.approx([0.4, 0.03], abs=0.002)
    assert velocity[-1, 1] == pytest.approx(-PlannerSettings().landing_speed, abs=0.02)
    assert position[:, 1].max() > 0.03 + 0.95 * PlannerSettings().clearance


def test_a_late_foot_keeps_sinking():
    path = _path(lambda tick: 0.3, 380)
    assert (np.diff(path[295:, 0, 1]) < 0).all()
    assert path[-1, 0, 1] < 0.0
