import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mft_wbc.estimation import State
from mft_wbc.planning import PlannerSettings
from mft_wbc.planning._pendulum import Pendulum, _speed_ratio, predict


def _observing(biped, offset, speed):
    pendulum, state = Pendulum(biped, PlannerSettings()), State.blank(biped)
    state.com_position[:], state.com_velocity[0] = (offset, 0, 0.4), speed
    pendulum.observe(state, [0.0, 0.0, 0.01])
    return pendulum


def test_prediction_equals_integration():
    result = solve_ivp(lambda _, x: [x[1], 25 * x[0]], (0, 0.3), [-0.1, 0.7], rtol=1e-10, atol=1e-12)
    assert predict(-0.1, 0.7, 5.0, 0.3) == pytest.approx(result.y[:, -1])


def test_placement_is_equation_22(biped):
    offset, speed = predict(-0.05, 0.6, np.sqrt(9.81 / 0.4), 0.2)
    com_speed = speed / _speed_ratio(biped)
    assert _observing(biped, -0.05, 0.6).placement(0.2, 0.5) == pytest.approx(
        (offset, 0.16 * com_speed + 0.08 * (com_speed - 0.5))
    )


@pytest.mark.parametrize("command", [-0.6, 0.3, 1.0])
def test_an_ideal_pendulum_settles_at_the_commanded_mean_speed(biped, command):
    offset, speed, handover = 0.0, 0.0, PlannerSettings().transfer_time / 2
    for _ in range(20):
        pendulum = _observing(biped, offset, speed)
        step = sum(pendulum.placement(0.35 - handover, pendulum.desired_speed(command, 0.35)))
        offset, speed = predict(offset, speed, np.sqrt(9.81 / 0.4), 0.35)
        offset -= step
    assert step / 0.35 == pytest.approx(command)
