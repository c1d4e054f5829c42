"""What the readers of users' worlds give, and share."""

import contextlib
from pathlib import Path
from typing import NamedTuple

from mft_wbc.errors import InputError


class WorldContent(NamedTuple):
    format: str
    simulators: tuple[str, ...]
    """Those that run this format. The first is the usual one."""
    text: str
    """The file's, with its relative paths made absolute, so that it can be run from any folder."""
    gravity: tuple[float, ...]
    notes: list[str]
    """What a run changes or leaves out."""


def file_beside(world: Path, reference: str) -> Path | None:
    """What a relative path in the world refers to, if it is one and that exists."""
    with contextlib.suppress(OSError, ValueError):  # text of any length, or with any letter
        if reference and not Path(reference).is_absolute() and (world.parent / reference).exists():
            return world.parent / reference
    return None


def numbers_in(text: str, count: int, what: str) -> tuple[float, ...]:
    with contextlib.suppress(ValueError):
        if len(values := tuple(map(float, text.split()))) == count:
            return values
    raise InputError(f"{what} should be {'a number' if count == 1 else f'{count} numbers'} (got {text.strip()[:60]!r})")


def step_notes(milliseconds: float) -> list[str]:
    if abs(milliseconds - 1.0) < 1e-9:
        return []
    return [f"its time step of {milliseconds:g} ms is replaced by the controller's 1 ms"]
