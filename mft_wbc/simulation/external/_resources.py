"""Where either Gazebo looks for what a user's world refers to."""

import os
from collections.abc import Iterable
from pathlib import Path

from mft_wbc.scene import Scene


def search_path(scene: Scene, models: str, *others: str, stock: Iterable[Path] = ()) -> dict[str, str]:
    """The environment variables of these names, for a simulator that runs in another folder.

    Their entries become absolute. ``models`` also gets the usual places around the world's file, and ``stock``.
    """
    if scene.world is None:
        return {}
    paths = {
        name: [Path(entry).absolute() for entry in os.environ.get(name, "").split(os.pathsep) if entry]
        for name in (models, *others)
    }
    near = Path(scene.world.path).absolute().parent
    paths[models] += [place for place in (near, near / "models", near.parent / "models", *stock) if place.is_dir()]
    return {name: os.pathsep.join(map(str, entries)) for name, entries in paths.items() if entries}
