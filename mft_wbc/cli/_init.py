"""``mft-wbc init``."""

from pathlib import Path
from typing import Annotated

import typer

from mft_wbc.cli import _common
from mft_wbc.cli._common import JsonOption
from mft_wbc.errors import InputError


def init(
    robot: Annotated[str, typer.Argument(metavar="ROBOT", help="MJCF, URDF or xacro.")],
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="What you know already; it is kept.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="By default NAME_wbc.yaml, here.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a config with all that was worked out from a robot's file, for you to correct."""
    from mft_wbc.config import config_with_robot, starting_config
    from mft_wbc.model import load

    settings = config_with_robot(robot, config, "ROBOT")
    if settings.robot.file is None:
        raise InputError(f"ROBOT: {robot} ships with the package, and needs no config; give a robot's file")
    out = out or Path(f"{Path(robot).name.split('.')[0]}_wbc.yaml")
    text = starting_config(settings, out.parent)
    try:
        with out.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{out} exists, and is left as it is; choose another name with --out") from None
    loaded = load(settings.robot)
    result = {"config": str(out), "assumed": loaded.assumed, "warnings": loaded.warnings}
    _common.show(as_json, result, f"Wrote {out}. Correct it, and then give it to `mft-wbc walk --config`.", {})
