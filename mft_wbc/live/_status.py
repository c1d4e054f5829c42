"""The text at the top of the page's panel. Every value is escaped."""

import math
import time
from collections import deque
from pathlib import Path

import jinja2

from mft_wbc.live._frame import Frame
from mft_wbc.live._session import Session
from mft_wbc.live._view import COLOURS

_TEMPLATE = jinja2.Template(
    Path(__file__).with_name("status.html").read_text(encoding="utf-8"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
_RATE_SAMPLES = 10
_REAL_TIME = 0.9


class Status:
    def __init__(self) -> None:
        self._clocks: deque[tuple[float, float]] = deque(maxlen=_RATE_SAMPLES)

    def html(self, session: Session, frame: Frame, refusal: str | None) -> str:
        simulation, command = session.simulation, session.command
        loop, robot = simulation.loop, simulation.loop.robot
        rows = [("Forward (m/s)", command.speed, frame.speeds[0])]
        if not robot.layout.planar:
            rows += [("Left (m/s)", command.sideways, frame.speeds[1]), ("Turn (rad/s)", command.turn, frame.speeds[2])]
        rows.append(("Height (m)", command.height or robot.home_height, frame.height))
        names = [model.limb.name + " (manipulability)" * bool(model.without_lti) for model in simulation.tally.limbs]
        rate = self._rate(frame.time)
        return _TEMPLATE.render(
            name=robot.description.name,
            doing="Standing" if loop.planner.standing else "Stepping",
            time=frame.time,
            steps=simulation.referee.steps,
            pushes=len(simulation.referee.pushes),
            slow=rate if rate < _REAL_TIME and not session.ending else None,
            ending=session.ending,
            refusal=refusal,
            rows=[(label, f"{wanted:z.2f}", f"{result:z.2f}") for label, wanted, result in rows],
            mft=loop.config.mft.enabled,
            min_lti=loop.config.mft.min_lti,
            limbs=[(name, lti if math.isfinite(lti) else 0.0) for name, lti in zip(names, frame.lti, strict=True)],
            colours=COLOURS,
        )

    def _rate(self, simulated: float) -> float:
        """Simulated time over wall time, of late."""
        if self._clocks and simulated <= self._clocks[-1][0]:  # the run has ended or started again
            self._clocks.clear()
        self._clocks.append((simulated, time.monotonic()))
        simulated_span, wall_span = (now - then for now, then in zip(self._clocks[-1], self._clocks[0], strict=True))
        return simulated_span / wall_span if wall_span else 1.0
