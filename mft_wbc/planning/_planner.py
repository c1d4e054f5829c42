"""Walking in the sagittal plane: (21) for the base, (22) for the swing foot."""

import math
from collections.abc import Sequence

from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot
from mft_wbc.model._falls import lowest_height
from mft_wbc.planning._pendulum import Pendulum
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._swing import SETTLE_TIME, Swing
from mft_wbc.planning._workspace import Workspace

_START_TIME = 0.1
"""Spent on both feet before the first step (s)."""
_EARLIEST_LANDING = 0.6
"""The phase of the swing before which a contact is a scuff, not a touch-down."""
_DEEPEST_SEARCH = 0.3
"""How far a late foot sinks before the step is ended anyway, as a share of the leg's reach."""
_STRIDE = 0.55
"""How far from the CoM a foot may land, as a share of the reach."""
_QUICK_STRIDE = 0.39
"""The same where steps may quicken: several short steps lose less height than one lunge."""
_EASY_STRIDE = 0.3
"""A step is cut short when either foot would end up farther from the CoM than this share of the reach."""
_LONGEST_STEP = 0.45
"""At speeds that would need longer steps than this share of the reach, the steps quicken."""
_HEIGHT_BANDWIDTH = 15.0
"""Of the filter that smooths changes of the base's height (rad/s)."""
_MAX_SPEED_ERROR = 0.15
"""Larger errors of mean speed (m/s) come from pushes, and are clipped before they are integrated."""
_MAX_TRIM = 0.6
_TRAILING_TIME = 0.04
"""How long past a touch-down the trailing foot must still fit in the workspace (s)."""
_DEEPEST_CROUCH = 0.7
"""The lowest that a stride may bring the base, as a share of the reach."""


class WalkingPlanner:
    """Steps on two point feet in turn.

    A step runs from one touch-down to the next. The load first moves to the foot that has landed;
    then the other swings, and the step ends when that foot feels the ground, early or late.

    Attributes:
        height_range: The lowest and highest height command that is followed (m).
        steps: Touch-downs since the last reset.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        """Unless the timing is fixed, the base is lowered so that each stride stays inside ``polyhedra``."""
        if len(robot.contact_names) != 2 or not robot.description.limbs:
            raise InputError(f"walking needs two limbs with a foot each; '{robot.description.name}' does not have them")
        self.settings = settings or PlannerSettings()
        self.reference = Reference(robot)
        self._home_height = robot.home_height
        self._pendulum = Pendulum(robot, self.settings)
        self._workspace = Workspace(robot, polyhedra)
        self._reach = self._workspace.reach
        self.height_range = (round(1.25 * lowest_height(robot), 3), math.floor(1000 * self._workspace.tallest) / 1000)
        self._feet = [foot.reshape(9) for foot in self.reference.feet]
        self.reset()

    def reset(self) -> None:
        """Start again from standing, at the next update."""
        self.steps = 0
        self._started = False
        self._swing: Swing | None = None
        self._stance = 1
        self._time = -_START_TIME
        self._speed = self._trim = self._height_velocity = 0.0
        self._last_step = self._aimed = (0.0, 0.0)

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """Advance by ``dt`` seconds. A command out of range is clamped, and one that is not finite ignored."""
        feet = state.foot_position.tolist()
        if not self._started:
            self._start(state, feet)
        self._time += dt
        if self._swing and self._has_landed(self._swing, state):
            self._touch_down(state, feet)
        if self._swing:
            self._step(self._swing, state, feet, dt)
        elif self._time < self.settings.transfer_time:
            self._transfer()
        else:
            self._lift_off(feet)
        self._follow(command, dt)
        return self.reference

    def _start(self, state: State, feet: list[list[float]]) -> None:
        self._started = True
        self._ground = min(foot[2] for foot in feet)
        self._base_z = state.base_position.item(2)
        self._height = self._base_z - self._ground
        self._step_start = state.com_position.item(0)
        self.reference.feet[:] = 0.0
        self.reference.feet[:, 0] = feet
        self.reference.support[:] = 1.0

    def _follow(self, command: Command, dt: float) -> None:
        """Take up the command gradually, and set the base's height (21)."""
        settings = self.settings
        speed = _clamp(command.speed, settings.max_speed) if math.isfinite(command.speed) else 0.0
        self._speed += _clamp(speed - self._speed, settings.acceleration * dt)
        height = self._home_height if command.height is None else command.height
        if math.isfinite(height):
            height = min(max(height, self.height_range[0]), self.height_range[1])
            self._height += _clamp(height - self._height, settings.height_rate * dt)
        error = self._ground + self._height - self._base_z
        acceleration = _HEIGHT_BANDWIDTH * (_HEIGHT_BANDWIDTH * error - 2 * self._height_velocity)
        self._height_velocity += dt * acceleration
        self._base_z += dt * self._height_velocity
        target = self.reference.base_height
        target[0], target[1], target[2] = self._base_z, self._height_velocity, acceleration

    def _transfer(self) -> None:
        """Ramp the bounds on the normal forces. Squares keep the ramp gentle where it binds."""
        share = max(self._time, 0.0) / self.settings.transfer_time
        self.reference.support[self._stance] = share * share if self.steps else 1.0
        self.reference.support[1 - self._stance] = (1 - share) ** 2

    def _lift_off(self, feet: list[list[float]]) -> None:
        settings, swing = self.settings, 1 - self._stance
        self._step_time = settings.step_time
        if not settings.fixed_timing and abs(self._speed) * self._step_time > _LONGEST_STEP * self._reach:
            self._step_time = max(
                _LONGEST_STEP * self._reach / abs(self._speed), min(settings.min_step_time, self._step_time)
            )
        self._swing = Swing(settings, feet[swing], self._step_time - self._time)
        self._ground = feet[self._stance][2]
        self.reference.support[self._stance], self.reference.support[swing] = 1.0, 0.0
        self.reference.feet[:, 0] = feet

    def _has_landed(self, swing: Swing, state: State) -> bool:
        felt = swing.phase > _EARLIEST_LANDING and state.in_contact.item(1 - self._stance)
        return felt or swing.sunk > _DEEPEST_SEARCH * self._reach

    def _touch_down(self, state: State, feet: list[list[float]]) -> None:
        com = state.com_position.item(0)
        step = com - self._step_start - sum(self._aimed) / 2 * self._time, self._time
        self._aimed = self._aimed[1], self._speed  # a step's speed comes from the two placements before it
        error = (step[0] + self._last_step[0]) / (step[1] + self._last_step[1])  # over two, as steps may alternate
        self._trim = _clamp(self._trim - self.settings.k_i * _clamp(error, _MAX_SPEED_ERROR), _MAX_TRIM)
        self._last_step, self._step_start = step, com
        self.steps += 1
        self._stance, self._swing, self._time = 1 - self._stance, None, 0.0
        self._ground = feet[self._stance][2]
        self.reference.feet[self._stance] = feet[self._stance], (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)

    def _step(self, swing: Swing, state: State, feet: list[list[float]], dt: float) -> None:
        settings, pendulum, stance = self.settings, self._pendulum, feet[self._stance]
        pendulum.observe(state, stance)
        desired = pendulum.desired_speed(self._speed + self._trim, self._step_time)
        late = 0.0 if swing.remaining else SETTLE_TIME
        behind, ahead = pendulum.placement(swing.remaining + late, desired)
        spread = max(abs(ahead), abs(behind))
        stride = _STRIDE if settings.fixed_timing else _QUICK_STRIDE
        target = stance[0] + behind + _clamp(ahead, stride * self._reach)
        if not settings.fixed_timing:
            sooner = swing.remaining - 8 * dt
            hurry = (
                spread > _EASY_STRIDE * self._reach
                and sooner > SETTLE_TIME
                and self._time + sooner > settings.min_step_time
            )
            if hurry and swing.effort(target, sooner) < settings.max_foot_acceleration:
                swing.remaining = sooner
            else:
                wide = max(abs(ahead), abs(behind) + _TRAILING_TIME * abs(pendulum.speed))
                self._height = min(self._height, max(self._workspace.height_at(wide), _DEEPEST_CROUCH * self._reach))
        swing.advance(target, self._ground, dt, self._feet[1 - self._stance])


def _clamp(value: float, bound: float) -> float:
    return bound if value > bound else -bound if value < -bound else value
