"""``mft-wbc support-area``."""

import enum
import json
from pathlib import Path
from typing import Annotated

import typer

from mft_wbc.cli import _common
from mft_wbc.cli._common import RUNS, JsonOption, OutOption, finite


class _Kind(enum.StrEnum):
    FULL = "full"
    PENDULAR = "pendular"
    STATIC = "static"


def support_area(
    stance: Annotated[Path, typer.Argument(metavar="STANCE", help="A stance, in YAML or JSON.")],
    kind: Annotated[
        _Kind, typer.Option(help="Of the ZMP, of the ZMP in the pendulum mode, or of the CoM at rest.")
    ] = _Kind.PENDULAR,
    plane_height: Annotated[float, typer.Option(metavar="M", help="The world z of the virtual plane.")] = 0.0,
    out: OutOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Compute a stance's support area, and draw it."""
    from mft_wbc import feasibility
    from mft_wbc._io import new_run_folder
    from mft_wbc.reports import area_figure, save_png

    subject = feasibility.load_stance(stance)
    with _common.blame("--plane-height"):
        area = feasibility.support_area(subject, kind.value, plane_height)
    margin = area.margin(subject.com[:2])
    result = {
        "shape": area.shape,
        "vertices": area.vertices.tolist(),
        "area_m2": finite(area.area),
        "rays": area.rays.tolist(),
        "regions": [{"vertices": part.vertices.tolist(), "rays": part.rays.tolist()} for part in area.regions],
        "com_margin_m": finite(margin),
    }
    folder = new_run_folder(out, "support-area")
    figure, table = folder / "support-area.png", folder / "support-area.json"
    table.write_text(json.dumps(result, indent=2), encoding="utf-8")
    save_png(area_figure(subject, area, f"The {kind} support area at z = {plane_height:g} m: {area.shape}"), figure)
    facts = {
        "Vertices and rays": f"{len(area.vertices)} and {len(area.rays)}",
        "Area": f"{area.area:.6g} m²",
        "Margin of the CoM": f"{margin:.4g} m",
        "Figure": figure,
        "Numbers": table,
    }
    _common.show(as_json, result | {"figure": str(figure)}, f"The {kind} support area: {area.shape}", facts)
