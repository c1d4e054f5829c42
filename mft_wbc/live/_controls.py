"""The page's sliders, buttons and keys."""

import dataclasses
import functools
import math
import queue
from collections.abc import Callable
from typing import Any

import numpy as np
import viser

from mft_wbc.errors import InputError
from mft_wbc.live._session import PUSH_TIME, Session
from mft_wbc.simulation import MAX_IMPULSE

_KEY_STEP = 0.1
"""What a key adds to a speed (m/s or rad/s)."""
_USUAL_PUSH, _LARGEST_PUSH = 0.3, 3.0
"""Impulses over the robot's mass (m/s)."""
_Slider = Any
"""viser's ``GuiSliderHandle``, whose value mypy takes to be read-only."""


class Controls:
    """viser's thread only queues what the user does. ``apply`` does it, between two frames.

    There are controls only for what the robot can do. viser keeps W, A, S, D, Q, E and the arrows for its camera.

    Attributes:
        refusal: Why the last action could not be done, or None.
    """

    def __init__(self, gui: viser.GuiApi, session: Session) -> None:
        self._gui, self._session = gui, session
        self._actions: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._speeds: dict[str, _Slider] = {}
        self._stand: viser.GuiButtonHandle | None = None
        self._mft: viser.GuiButtonHandle | None = None
        self.refusal: str | None = None
        with gui.add_folder("Steer"):
            self._add_steering()
        with gui.add_folder("Push"):
            self._add_pushing()
        if session.simulation.loop.robot.description.limbs:
            self._mft = self._button("Switch MFT", "M", session.switch_mft)
        self._button("Reset", "R", self._reset)

    def _add_steering(self) -> None:
        loop = self._session.simulation.loop
        gait, settings = loop.planner.gait, loop.config.planner
        steps = gait.can_step and settings.stepping
        for field, name, unit, most, keys in (
            ("speed", "Forward", "m/s", settings.max_speed, "IK"),
            ("sideways", "Left", "m/s", settings.max_sideways * gait.moves_sideways, "UO"),
            ("turn", "Turn", "rad/s", settings.max_turn_speed * gait.turns, "JL"),
        ):
            if steps and (most := math.floor(100 * most) / 100):
                slider = self._speeds[field] = self._slider(
                    f"{name} ({keys[0]}, {keys[1]})", unit, -most, most, 0.01, 0.0
                )
                self._key(f"{name}: more", keys[0], functools.partial(_nudge, slider, _KEY_STEP))
                self._key(f"{name}: less", keys[1], functools.partial(_nudge, slider, -_KEY_STEP))
        home = round(loop.robot.home_height, 3)
        lowest, highest = (round(height, 3) for height in loop.planner.height_range)
        self._height = self._slider("Height", "m", min(lowest, home), max(highest, home), 0.001, home)
        self._home = home
        if steps:
            self._button("Zero the speeds", "X", self._halt)
        if steps and gait.can_stand:
            self._stand = self._button("Stand or step", "T", self._switch_standing)

    def _add_pushing(self) -> None:
        robot = self._session.simulation.loop.robot
        most = min(math.ceil(_LARGEST_PUSH * robot.mass), MAX_IMPULSE)
        self._impulse = self._slider("Impulse", "N·s", 0.0, most, 0.1, min(round(_USUAL_PUSH * robot.mass, 1), most))
        step = 180.0 if robot.layout.planar else 15.0
        self._heading = self._slider("Heading", "degrees: 0 is forward and 90 is left", -180.0, 180.0, step, 0.0)
        self._button(f"Push for {PUSH_TIME:g} s", "P", self._push)

    def _slider(self, label: str, unit: str, low: float, high: float, step: float, start: float) -> _Slider:
        return self._gui.add_slider(label, float(low), float(high), step, float(start), marks=(), hint=f"In {unit}")

    def _button(self, label: str, key: Any, action: Callable[[], None]) -> viser.GuiButtonHandle:
        button = self._gui.add_button(f"{label} ({key})")
        button.on_click(self._queued(action))
        self._key(label, key, action)
        return button

    def _key(self, label: str, key: Any, action: Callable[[], None]) -> None:
        self._gui.add_command(label, hotkey=key).on_trigger(self._queued(action))

    def _queued(self, action: Callable[[], None]) -> Callable[[Any], Any]:
        async def put(_: object) -> None:  # viser calls only coroutines in the order of their events
            self._actions.put(action)

        return put

    def apply(self) -> None:
        session = self._session
        for _ in range(self._actions.qsize()):
            self.refusal = None
            try:
                self._actions.get()()
            except InputError as error:
                self.refusal = str(error)
        wanted: dict[str, Any] = {field: _value(slider) for field, slider in self._speeds.items()}
        wanted["stand"] = session.command.stand and not any(wanted.values())
        wanted["height"] = None if self._height.value == self._home else _value(self._height)
        session.command = dataclasses.replace(session.command, **wanted)
        if self._stand:
            self._stand.label = "Step (T)" if session.command.stand else "Stand (T)"
        if self._mft:
            self._mft.label = f"Switch MFT {'off' if session.simulation.loop.config.mft.enabled else 'on'} (M)"

    def _halt(self) -> None:
        for slider in self._speeds.values():
            slider.value = 0.0

    def _switch_standing(self) -> None:
        self._halt()
        self._session.switch_standing()

    def _push(self) -> None:
        self._session.push(_value(self._impulse), _value(self._heading))

    def _reset(self) -> None:
        self._halt()
        self._height.value = self._home
        self._session.reset()


def _value(slider: _Slider) -> float:
    """A number that is typed beside a slider may be outside its range."""
    return float(np.clip(np.nan_to_num(slider.value), slider.min, slider.max))


def _nudge(slider: _Slider, change: float) -> None:
    slider.value = float(np.clip(round(_value(slider) + change, 2), slider.min, slider.max))
