"""Everything but sensors and commands that changes what the loop does. Applying them again repeats a run."""

from typing import Any

from mft_wbc.errors import InputError, _unknown_name
from mft_wbc.loop import ControlLoop
from mft_wbc.planning import SupportAnswer

Event = dict[str, Any]
"""``event`` is start, stop, reset, estop, answer (with ``number`` and ``span``) or retune (with ``changes``).
A start's ``answers`` says whether the answers that follow are ``recorded``, or must be ``computed``."""


def checked_event(event: Any) -> Event:
    """One that was read from a file."""
    match event:
        case {"event": "answer", "number": int(), "span": None | [float() | int(), float() | int()]}:
            return dict(event)
        case {"event": "retune", "changes": dict()} | {"event": "start" | "stop" | "reset" | "estop"}:
            return dict(event)
    raise InputError(f"not an event: {str(event)[:200]}")


def apply_event(loop: ControlLoop, event: Event) -> None:
    kind = event.get("event")
    if kind in ("start", "stop", "reset", "estop"):
        getattr(loop, kind)()
    elif kind == "answer":
        loop.answer(SupportAnswer(event["number"], event["span"] and tuple(event["span"])))
    elif kind == "retune":
        loop.retune(event["changes"])
    else:
        raise _unknown_name("event", kind, ("start", "stop", "reset", "estop", "answer", "retune"))
