"""``mft-wbc mft-space``."""

import json

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import RUNS, ConfigOption, JsonOption, OutOption, RobotOption
from mft_wbc.errors import InputError


def mft_space(
    config: ConfigOption = None, robot_name: RobotOption = None, out: OutOption = RUNS, as_json: JsonOption = False
) -> None:
    """Find each leg's MFT preferable space and its polyhedron, and draw them."""
    from mft_wbc._io import new_run_folder
    from mft_wbc.model import LimbModel
    from mft_wbc.reports import save_png, space_figure

    settings = _common.read_config(config, robot=robot_name)
    with _progress.progress_bars() as bars, _common.blame(config):
        robot = _common.load_robot(settings)
        if not robot.description.limbs:
            raise InputError(
                f"robot '{robot.description.name}' has no limbs; name its parallel mechanisms in robot.limbs"
            )
        polyhedra = _progress.find_polyhedra(robot, settings, bars)
    _common.warn_of_polyhedra(robot, polyhedra)
    legs = {
        polyhedron.limb: {
            "A": polyhedron.A.tolist(),
            "b": polyhedron.b.tolist(),
            "coverage": polyhedron.coverage,
            "shortfall": polyhedron.shortfall,
            "coordinates": list(limb.joints)
            if polyhedron.space == "joint"
            else ["xyz"[k] for k in LimbModel(robot, limb).axes],
        }
        for limb, polyhedron in zip(robot.description.limbs, polyhedra, strict=True)
    }
    folder = new_run_folder(out, "mft-space")
    figure, table = folder / "mft-space.png", folder / "mft-space.json"
    save_png(space_figure(robot, polyhedra), figure)
    table.write_text(json.dumps({"legs": legs}, indent=2), encoding="utf-8")
    facts = {p.limb: f"{len(p.b)} faces hold {p.coverage:.1%} of the preferable grid points" for p in polyhedra}
    heading = f"The MFT preferable space, in {' and '.join(sorted({p.space for p in polyhedra}))} space"
    _common.show(as_json, {"legs": legs, "figure": str(figure)}, heading, facts | {"Figure": figure, "Faces": table})
