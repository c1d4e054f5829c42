"""The ``mft-wbc`` command. Each command imports what it needs when it runs, so that help comes at once."""

import atexit
import gc
import importlib
import os
import sys

import typer

from mft_wbc import __version__
from mft_wbc.cli._check import check
from mft_wbc.cli._drive import drive
from mft_wbc.cli._export import export
from mft_wbc.cli._init import init
from mft_wbc.cli._mft_space import mft_space
from mft_wbc.cli._multi_contact import multi_contact
from mft_wbc.cli._push_test import push_test
from mft_wbc.cli._replay import replay
from mft_wbc.cli._stand import stand
from mft_wbc.cli._support_area import support_area
from mft_wbc.cli._sweep import sweep
from mft_wbc.cli._walk import walk
from mft_wbc.cli._wrench_set import wrench_set
from mft_wbc.errors import MftWbcError

__all__ = ["main"]

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    walk,
    stand,
    drive,
    push_test,
    sweep,
    mft_space,
    support_area,
    wrench_set,
    multi_contact,
    replay,
    check,
    init,
    export,
):
    _app.command()(_command)


@_app.callback(invoke_without_command=True)
def _root(version: bool = typer.Option(False, "--version", help="Print the version.")) -> None:
    """Whole-body control with motion/force transmissibility for robots with parallel legs.

    Exits 0 on success, 1 where the robot fell or a fault latched, and 2 on bad input.
    """
    if version:
        print(__version__)
        raise typer.Exit


_OBJECTS_PER_COLLECTION = 2_000_000
"""Imports and Numba make millions of objects and little garbage. At Python's 700, looking for it slows the start."""


def main(arguments: list[str] | None = None) -> None:
    """Run the ``mft-wbc`` command, and exit.

    Args:
        arguments: The words after the program's name. By default those of this process.

    Raises:
        SystemExit: Always. Its code is 0 on success, 1 if the robot fell or a fault latched, and 2 on bad input.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # at these sizes, more threads only wait for each other
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # or Python looks through them all once more as it ends
    try:
        _app(arguments, prog_name="mft-wbc")
    except MftWbcError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except ImportError:
        _refuse_a_broken_install()
        raise
    except OSError as error:
        print(f"error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)


def _refuse_a_broken_install() -> None:
    """The model's own import explains what is wrong with Pinocchio."""
    try:
        importlib.import_module("mft_wbc.model")
    except ImportError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
