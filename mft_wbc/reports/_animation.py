"""What ``animation.js`` needs to play a run."""

from typing import Any

import numpy as np

from mft_wbc.reports._events import Event, events_of
from mft_wbc.reports._footholds import footholds
from mft_wbc.reports._history import FRAME_TICKS, History, seconds
from mft_wbc.reports._skeleton import Skeleton
from mft_wbc.scene import TICK
from mft_wbc.simulation import Simulation

_PUSH_SHOWN_S = 0.3
_CAMERA_IN_SPACE = 0.5, 0.35
"""From the robot's right at the start, how far the first view is turned toward its front, and raised (rad)."""


def animation(simulation: Simulation, history: History) -> dict[str, Any]:
    """Everything is in the world's axes. The page projects it, with the camera on the base."""
    robot, terrain = simulation.loop.robot, simulation.scenario.terrain
    skeleton, trace = Skeleton(robot), np.concatenate([history.frames, history.ending[-1:]])
    events = events_of(simulation, history.whole)
    frames, window = [], np.linspace(-1, 1, 1 if terrain.is_level else 41)
    for row, time in zip(trace, seconds(trace).tolist(), strict=True):
        ground = np.mean([terrain.height(near) for near in row["base_position"][0] + window])
        frames.append(
            {
                "time": round(time, 3),
                "base": row["base_position"].round(4).tolist(),
                "ground": round(ground, 4),
                "push": _push_direction(events, time),
                "capsules": skeleton.in_world(row["q"]).reshape(-1, 6).round(3).tolist(),
            }
        )
    times, _, places = footholds(robot, history.landings)
    planar, at_home = robot.layout.planar, skeleton.in_world(robot.home)
    return {
        "period": FRAME_TICKS * TICK,
        "size": max(robot.home_height, at_home[:, :, 2].max() / 1.4, 0.7 * np.ptp(at_home[:, :, 0])),  # to fit the view
        "camera": (0.0, 0.0) if planar else _CAMERA_IN_SPACE,
        "radii": skeleton.radii,
        "colours": skeleton.colours,
        "terrain": terrain.points.tolist(),
        "footholds": [] if planar else np.c_[times, places].round(3).tolist(),
        "events": [(round(event.time, 3), event.label, event.colour) for event in events],
        "frames": frames,
    }


def _push_direction(events: list[Event], time: float) -> list[float] | None:
    """Of the push to show, if there is one."""
    for event in reversed(events):
        if event.direction and 0 <= time - event.time < max(event.duration, _PUSH_SHOWN_S):
            return [round(part, 3) for part in event.direction]
    return None
