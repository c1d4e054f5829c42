"""The exceptions that the package raises. Nothing raises from inside a tick."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "MftWbcError"]
__internal__ = ["unknown_name"]


class MftWbcError(Exception):
    """Base of every exception of this package."""


class InputError(MftWbcError, ValueError):
    """A file, setting or argument cannot be used. The message names the cause."""


def unknown_name(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """Build the error for a name that is not among the valid ones.

    Args:
        kind: What the name stands for, such as ``"joint"``.
        name: The name that was given.
        choices: The valid names.

    Returns:
        An error that suggests the nearest valid name and lists them all.
    """
    valid = list(choices)
    nearest = difflib.get_close_matches(str(name).lower(), valid, n=1, cutoff=0.0)
    if kind == "key" and str(name).isdigit():
        return InputError(f"unknown key {name!r}; if that follows a decimal comma, write a point")
    hint = f"; did you mean '{nearest[0]}'?" if nearest else ";"
    return InputError(f"unknown {kind} {name!r}{hint} Valid: {', '.join(valid) or 'none'}")
