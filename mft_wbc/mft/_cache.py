"""Polyhedra on disk, keyed by the robot, the settings and the code that computes them."""

import dataclasses
import functools
import hashlib
import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mft_wbc._io import write_whole
from mft_wbc.kernels import cache_folder
from mft_wbc.mft._grid import Grid, Judge
from mft_wbc.mft._polyhedron import Polyhedron, build_polyhedron
from mft_wbc.mft._settings import MftSettings
from mft_wbc.mft._twins import twin_polyhedron
from mft_wbc.model import Limb, Robot

_ONLINE_ONLY = {"enabled", "weight", "horizon", "floor_lti"}
_SOURCES = ("mft/*.py", "model/*.py", "kernels/_linalg.py")


def preferable_polyhedra(
    robot: Robot, settings: MftSettings | None = None, *, progress: Callable[[float], None] | None = None
) -> tuple[Polyhedron, ...]:
    """Fit a polyhedron inside the preferable space of each limb.

    The results are cached in ``$MFT_WBC_CACHE``, by default ``~/.cache/mft_wbc``. A damaged entry is computed again. If
    the folder cannot be written, nothing is cached.

    Args:
        robot: Its description's ``limbs`` are the mechanisms to fit.
        settings: What makes a posture preferable. By default those of ``MftSettings()``.
        progress: Called with the share of the work that is done, from 0 to 1.

    Returns:
        One polyhedron for each limb, in the description's order.

    Raises:
        InputError: A limb has no transmission index or more than three motors, or no polyhedron fits its space. The
            message says what to change.
    """
    settings = settings or MftSettings()
    limbs, key = robot.description.limbs, _key(robot, settings)
    polyhedra: list[Polyhedron] = []

    @functools.cache
    def judge(index: int) -> Judge:
        return Judge(robot, limbs[index], settings)

    def report(share: float) -> None:
        if progress is not None:
            progress((len(polyhedra) + share) / len(limbs))

    for index, limb in enumerate(limbs):
        path = cache_folder() / "polyhedra" / f"{key}-{index}.npz"
        polyhedron = _load(path, limb, settings)
        if polyhedron is None:
            twins = (twin_polyhedron(judge(k), known, judge(index)) for k, known in enumerate(polyhedra))
            polyhedron = next(filter(None, twins), None) or build_polyhedron(judge(index), report)
            _save(path, polyhedron)
        report(1.0)
        polyhedra.append(polyhedron)
    return tuple(polyhedra)


def _key(robot: Robot, settings: MftSettings) -> str:
    digest = hashlib.sha256(robot.description.model_dump_json().encode())
    digest.update(settings.model_dump_json(exclude=_ONLINE_ONLY).encode())
    for pattern in _SOURCES:
        for source in sorted(Path(__file__).parents[1].glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:32]


def _load(path: Path, limb: Limb, settings: MftSettings) -> Polyhedron | None:
    try:
        with path.open("rb") as file, np.load(file) as saved:
            grid = Grid(**{field.name: saved[field.name] for field in dataclasses.fields(Grid)})
            quality = float(saved["coverage"]), float(saved["shortfall"])
            return Polyhedron(
                limb.name, settings.space if len(grid.axes) else "joint", saved["A"], saved["b"], *quality, grid
            )
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None


def _save(path: Path, polyhedron: Polyhedron) -> None:
    arrays = {name: getattr(polyhedron, name) for name in ("A", "b", "coverage", "shortfall")}
    np.savez(content := io.BytesIO(), **arrays, **vars(polyhedron.grid))
    write_whole(path, content.getvalue())
