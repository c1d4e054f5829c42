import numpy as np
import pytest

from mft_wbc.planning._swing import rise_and_fall, travel


def _path(goals, ticks):
    """A swing of 0.3 s, up to 0.09 m and down onto ground at 0.03 m."""
    path, rows = np.array([[0.1, 0.0, 0.01], [0, 0, 0], [0, 0, 0]]), []
    for tick in range(ticks):
        remaining = max(0.3 - tick * 0.001, 0.0)
        travel(path, goals(tick), remaining, 0.001)
        rise_and_fall(path, 0.09, remaining - 0.15, 0.03, remaining, 0.4, 0.001)
        rows.append(path.copy())
    return np.array(rows)


def test_the_path_is_smooth_and_arrives_though_its_target_jumps():
    position, velocity, acceleration = _path(lambda tick: 0.3 + 0j if tick < 120 else 0.4 - 0.1j, 300).transpose(
        1, 0, 2
    )
    np.testing.assert_allclose(np.diff(position, axis=0) / 0.001, velocity[1:], atol=0.02)
    np.testing.assert_allclose(np.diff(velocity, axis=0) / 0.001, acceleration[1:], atol=0.5)
    assert position[-1] == pytest.approx([0.4, -0.1, 0.03], abs=0.002)
    assert velocity[-1, 2] == pytest.approx(-0.4, abs=0.02)
    assert position[:, 2].max() == pytest.approx(0.09, abs=0.002)


def test_a_late_foot_keeps_sinking():
    path = _path(lambda tick: 0.3 + 0j, 380)
    assert (np.diff(path[295:, 0, 2]) < 0).all()
    assert path[-1, 0, 2] < 0.0
