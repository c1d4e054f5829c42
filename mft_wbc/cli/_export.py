"""``mft-wbc export``."""

import enum
from typing import Annotated

import typer

from mft_wbc.cli import _common
from mft_wbc.cli._common import RUNS, ConfigOption, JsonOption, OutOption, RobotOption, TerrainOption
from mft_wbc.errors import InputError


class _Format(enum.StrEnum):
    MJCF = "mjcf"
    URDF = "urdf"
    SDF_CLASSIC = "sdf-classic"
    SDF = "sdf"
    WEBOTS = "webots"
    ROS2_CONTROL = "ros2-control"
    GZ_ROS2_CONTROL = "gz-ros2-control"
    WEBOTS_ROS2_CONTROL = "webots-ros2-control"


def export(
    config: ConfigOption = None,
    robot_name: RobotOption = None,
    kind: Annotated[
        _Format | None, typer.Option("--format", help="sdf is Harmonic's. By default, all but those for ros2_control.")
    ] = None,
    terrain: TerrainOption = "flat",
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the rubble.")] = 0,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
    joint: Annotated[
        list[str] | None, typer.Option(metavar="THEIRS:=OURS", help="For ros2-control: rename a joint; repeatable.")
    ] = None,
    link: Annotated[str | None, typer.Option(metavar="NAME", help="For ros2-control: the link's name.")] = None,
) -> None:
    """Write the robot and its world in a simulator's format, or the parameters of its ros2_control controllers."""
    from mft_wbc.bags import renamings
    from mft_wbc.export import (
        CONTROL_FORMATS,
        FORMATS,
        PARAMETER_FILE,
        controller_parameters,
        export_warnings,
        to_parameter_file,
    )
    from mft_wbc.scene import named_terrain, scene_of

    if (joint or (link and kind not in CONTROL_FORMATS)) and kind is not _Format.ROS2_CONTROL:
        raise InputError("--joint and --link need --format ros2-control")
    settings, ground = _common.read_config(config, robot=robot_name), named_terrain(terrain, seed)
    with _common.blame(config):
        robot = _common.load_robot(settings)
    with _common.run_folder(out, "export") as folder:
        if kind is _Format.ROS2_CONTROL:
            parameters = controller_parameters(settings, renamings(joint or ()), link or "robot")
            texts = {PARAMETER_FILE: to_parameter_file(parameters)}
        else:
            with _common.blame(config):
                scene = scene_of(robot, settings, ground)
                if kind is None:
                    texts = {
                        f"{name}/{path}": text for name, files in FORMATS.items() for path, text in files(scene).items()
                    }
                elif kind in CONTROL_FORMATS:
                    texts = CONTROL_FORMATS[kind](scene, settings, folder, link or "robot")
                else:
                    texts = FORMATS[kind](scene)
            for warning in export_warnings(scene, kind or _Format.WEBOTS):
                typer.echo(f"warning: {warning}", err=True)
        for path, text in texts.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
    files = {path: str(folder / path) for path in texts}
    _common.show(as_json, {"files": list(files.values())}, f"Exported {robot.description.name}", files)
