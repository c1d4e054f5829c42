"""``mft-wbc drive``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mft_wbc.cli import _common, _progress, _simulated
from mft_wbc.cli._common import blame

if TYPE_CHECKING:
    from mft_wbc.config import Config
    from mft_wbc.live import Session
    from mft_wbc.scene import Terrain


def drive(
    config: _common.ConfigOption = None,
    robot_name: _common.RobotOption = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="On localhost; 0 takes a free one.")] = 8080,
    terrain: _common.TerrainOption = "flat",
    friction: _simulated.FrictionOption = None,
    payload: _simulated.PayloadOption = None,
    worn: _common.WornOption = False,
    no_mft: _simulated.NoMftOption = False,
    fixed_timing: Annotated[bool, typer.Option("--fixed-timing", help="The paper's gait.")] = False,
    solver: _simulated.SolverOption = None,
    seed: _simulated.SeedOption = 0,
) -> None:
    """Steer and push a simulated robot from a live 3-D page. Ctrl-C ends it."""
    from mft_wbc.live import drive_from_page, listening_socket
    from mft_wbc.scene import named_terrain

    with blame("--port"):
        listener = listening_socket(port)
    with listener:
        settings = _simulated.read_config(config, robot_name, friction, payload, no_mft, fixed_timing, solver, worn)
        session = _start(config, settings, named_terrain(terrain, seed), seed)
        with _simulated.stop_requests() as stop:
            drive_from_page(
                session, listener, stop, lambda url: typer.echo(f"Open {url} in a browser. Ctrl-C ends it.")
            )


def _start(config: Path | None, settings: "Config", terrain: "Terrain", seed: int) -> "Session":
    from mft_wbc.live import Session

    with _progress.progress_bars() as bars, blame(config), _progress.compiling(bars):
        _simulated.prepare(settings, bars)
        return Session(settings, terrain, seed)
