"""The planner's face: it hands the estimate and the command to the kernels."""

import math
from collections.abc import Sequence

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.estimation import State
from mft_wbc.kernels import Array, bind, copier
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Robot
from mft_wbc.planning._area import Area
from mft_wbc.planning._commands import COMMAND_SIZE
from mft_wbc.planning._fitting import fitted_planner
from mft_wbc.planning._gait import Gait, gait_of
from mft_wbc.planning._preparation import copy_reach, forget_progress, new_memory, tune
from mft_wbc.planning._reference import Command, Reference
from mft_wbc.planning._schedule import TRANSFER, advance
from mft_wbc.planning._settings import PlannerSettings
from mft_wbc.planning._support import SupportAnswer, SupportQuery


class Planner:
    """Stands on all feet, or steps on two groups of them in turn: a biped's walk, or a trot.

    While it steps, it plans the next three footholds with their times. While it stands, it holds the capture point
    inside the support area, and steps when a push takes it out.

    Args:
        robot: The robot.
        settings: The gait and the balance. Keys that are not set follow from the model.
        polyhedra: The base is lowered so that the legs stay inside these, unless the timing is fixed.
        friction: The friction coefficient that it assumes.

    Attributes:
        height_range: The lowest and highest height that the legs allow (m).
        preferred_heights: The part of that range that is inside ``polyhedra`` (m).
        footholds: A row for each contact: where it stands, or where it aims while it swings (m).

    Raises:
        InputError: The robot has no feet.
    """

    def __init__(
        self,
        robot: Robot,
        settings: PlannerSettings | None = None,
        polyhedra: Sequence[Polyhedron] = (),
        friction: float = 0.6,
    ) -> None:
        if not robot.contact_names:
            raise InputError(f"'{robot.description.name}' has no feet to stand on")
        self.gait: Gait = gait_of(robot)
        """Internal: what the model says about how the robot can step."""
        self._robot, self._reference = robot, Reference(robot)
        self._memory = memory = new_memory(robot, self._reference, polyhedra)
        self._progress, self._command, self._area = memory.progress, np.zeros(COMMAND_SIZE), Area(robot, memory)
        self._advance = bind(advance, memory, self._command, self._area.link.asked, then=(0.0,))
        self._take_state = copier(memory.estimate._asdict())
        self._last_command: Command | None = None
        self.height_range = float(memory.tuning.lowest), float(memory.tuning.highest)
        self.preferred_heights = float(memory.tuning.lowest_standing), float(memory.tuning.highest_standing)
        self.footholds: Array = memory.footholds
        self.friction = friction
        self.retune(settings or PlannerSettings())
        self.reset()

    @property
    def friction(self) -> float:
        """The friction coefficient that it assumes. It may be set between two updates."""
        return float(self._memory.tuning.friction)

    @friction.setter
    def friction(self, value: float) -> None:
        self._memory.tuning.friction = value

    @property
    def steps(self) -> int:
        """Touch-downs since the last reset. Feet that step together count once."""
        return int(self._progress.steps)

    @property
    def standing(self) -> bool:
        """Whether it is balancing on all feet."""
        return self._standing

    @property
    def foothold(self) -> float:
        """The x that the swinging feet aim for, or last aimed for (m). NaN before the first step."""
        return float(self._progress.foothold.real) if self._progress.started else math.nan

    @property
    def shift(self) -> float:
        """Internal: how far the CoM's target is from the middle of the feet, while it stands (m)."""
        return abs(complex(self._progress.shift))

    @property
    def moved_footholds(self) -> int:
        """Steps whose foothold the support area has moved."""
        return int(self._progress.moved_footholds)

    @property
    def support_area(self) -> tuple[tuple[float, float], ...]:
        """The vertices (x, y) of the last area in space that was answered (m)."""
        return self._area.vertices

    @property
    def support_span(self) -> tuple[float, float] | None:
        """The extent along x of the last area that was answered (m). None if it was empty."""
        return self._area.span

    @property
    def support_margin(self) -> float:
        """How far inside the support area the CoM will be at touch-down (m). NaN without an answer.

        While standing, how far inside it the capture point is.
        """
        return float(self._progress.margin) if self._standing else self._area.landing_margin

    @property
    def query(self) -> SupportQuery | None:
        """The question that the last update asked, if any."""
        return self._area.link.outgoing

    @property
    def missed_answers(self) -> int:
        """Questions in a row that got no answer in time."""
        return self._area.link.missed

    def answer(self, answer: SupportAnswer) -> None:
        """Hand in the answer to a ``query``, from any thread.

        Args:
            answer: It is ignored if it is not for the last question, or not finite.
        """
        self._area.link.deliver(answer)

    def reset(self) -> None:
        """Start again from standing, where the robot is at the next update."""
        forget_progress(self._memory, self._reference)
        self._standing, self._stances = False, TRANSFER
        self._area.reset()

    def retune(self, settings: PlannerSettings) -> None:
        """Change the settings between two updates.

        Args:
            settings: The new ones.
        """
        settings = fitted_planner(settings, self._robot)
        tune(self._memory, self.gait, settings)
        self._area.retune(settings)

    def keep_inside(self, polyhedra: Sequence[Polyhedron]) -> None:
        """Internal: replace the polyhedra between two updates."""
        copy_reach(self._memory, new_memory(self._robot, self._reference, polyhedra))
        self.preferred_heights = float(self._memory.tuning.lowest_standing), float(self._memory.tuning.highest_standing)

    def update(self, state: State, command: Command, dt: float) -> Reference:
        """Plan one tick.

        Args:
            state: The estimate.
            command: What the user asks for. A value out of range is clamped, and one that is not finite is ignored.
            dt: The time since the last update (s).

        Returns:
            What the QP should track. The next update overwrites it.
        """
        take_state, advance = self._take_state, self._advance
        take_state(state)
        if command is not self._last_command:
            speeds = command.speed, command.sideways, command.turn
            height = self._robot.home_height if command.height is None else command.height
            self._command[:] = *speeds, height, command.stand, *command.shift, *command.rpy
            is_frozen = isinstance(command, Command) and type(command.shift) is type(command.rpy) is tuple
            self._last_command = command if is_frozen else None
        area, link = self._area, self._area.link
        link.outgoing = None
        if link.waiting is not None:
            area.listen(self._standing, dt)
        stances, has_moved = advance(dt)
        if stances != self._stances:
            self._stances, self._standing = stances, bool(self._progress.standing)
            link.forget()
            has_moved = self._standing  # swinging feet get their footholds only on the next tick
        if has_moved and link.waiting is None:
            area.ask(state, self._standing)
        return self._reference


class WalkingPlanner(Planner):
    """A ``Planner`` that refuses a robot which cannot step.

    Args:
        robot: The robot.
        settings: As for ``Planner``.
        polyhedra: As for ``Planner``.

    Raises:
        InputError: The robot does not have two legs or more that can lift their feet.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        super().__init__(robot, settings, polyhedra)
        if not self.gait.can_step:
            raise InputError(f"walking needs two legs that lift their feet; '{robot.description.name}' lacks them")


class BalancePlanner(Planner):
    """A ``Planner`` that never steps, whatever the settings and the command say.

    Args:
        robot: The robot.
        settings: As for ``Planner``.
        polyhedra: As for ``Planner``.

    Raises:
        InputError: The robot has no feet.
    """

    def __init__(
        self, robot: Robot, settings: PlannerSettings | None = None, polyhedra: Sequence[Polyhedron] = ()
    ) -> None:
        super().__init__(robot, settings, polyhedra)

    def retune(self, settings: PlannerSettings) -> None:
        super().retune(settings.model_copy(update={"stepping": False}))
