"""Everything but sensors and commands that changes what the loop does. Applying them again repeats a run."""

from typing import Any

from mft_wbc.errors import InputError, unknown_name
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import SupportAnswer
from mft_wbc.safety import Fault, FaultKind

Event = dict[str, Any]
"""``event`` is one of ``_CALLS``, answer (with ``number``, ``span`` and perhaps ``vertices``), retune (with
``changes``) or drive_failure (with ``detail``). A start's ``answers`` says whether those that follow are ``recorded``,
or must be ``computed``."""
_CALLS = ("start", "stop", "reset", "estop", "home", "rest")
"""The loop's methods that take no argument."""


def checked_event(event: Any) -> Event:
    """One that was read from a file."""
    match event:
        case {"event": "answer", "number": int(), "span": span}:
            vertices = event.get("vertices", [])
            if (span is None or _is_pair(span)) and isinstance(vertices, list) and all(map(_is_pair, vertices)):
                return dict(event)
        case {"event": "retune", "changes": dict()} | {"event": "drive_failure", "detail": str()}:
            return dict(event)
        case {"event": name} if name in _CALLS:
            return dict(event)
    raise InputError(f"not an event: {str(event)[:200]}")


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(isinstance(entry, float | int) for entry in value)


def apply_event(loop: ControlLoop, event: Event) -> None:
    kind = event.get("event")
    if kind in _CALLS:
        getattr(loop, kind)()
    elif kind == "answer":
        vertices = tuple((x, y) for x, y in event.get("vertices", ()))
        loop.answer(SupportAnswer(event["number"], event["span"] and tuple(event["span"]), vertices))
    elif kind == "retune":
        loop.retune(event["changes"])
    elif kind == "drive_failure":
        loop.latch(Fault(FaultKind.DRIVE_FAILURE, event["detail"]))
    else:
        raise unknown_name("event", kind, (*_CALLS, "answer", "retune", "drive_failure"))
