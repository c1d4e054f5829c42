"""``mft-wbc check``."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from mft_wbc.cli import _common
from mft_wbc.cli._common import JsonOption
from mft_wbc.errors import InputError


def check(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A config, stance, terrain or bag.")],
    as_json: JsonOption = False,
) -> None:
    """Say what was understood of a file, or what is wrong with it."""
    from mft_wbc._files import read_yaml
    from mft_wbc.feasibility._stance_file import looks_like_stance
    from mft_wbc.recording._bag_reader import looks_like_bag

    if looks_like_bag(path):
        _check_bag(path, as_json)
    elif path.suffix.lower() in (".urdf", ".xml", ".xacro", ".sdf", ".mjcf"):
        raise InputError(f"{path}: {path.suffix} files are not read; describe the robot under 'robot' in a config")
    elif path.suffix.lower() in (".csv", ".tsv"):
        _check_terrain(path, as_json)
    elif looks_like_stance(values := read_yaml(path)):
        _check_stance(path, as_json)
    elif isinstance(values, list) or (isinstance(values, dict) and {"points", "x"} & set(values)):
        _check_terrain(path, as_json)
    else:
        _check_config(path, as_json)


def _check_terrain(path: Path, as_json: bool) -> None:
    from mft_wbc.simulation import load_terrain

    points = load_terrain(path).points
    result = {
        "points": len(points),
        "x_m": points[[0, -1], 0].tolist(),
        "z_m": [points[:, 1].min().item(), points[:, 1].max().item()],
    }
    _common.show(as_json, {"kind": "terrain", **result}, f"{path}: a terrain", result)


def _check_stance(path: Path, as_json: bool) -> None:
    from mft_wbc.feasibility import load_stance, support_area

    stance = load_stance(path)
    margin = support_area(stance, "static").margin(stance.com[:2])
    result = {"mass_kg": stance.mass, "com": stance.com, "contacts": len(stance.contacts), "balanced": margin > -1e-9}
    details = {
        contact.name
        or f"contact {index}": f"{f'rectangle of half size {contact.half_size}' if contact.half_size else 'point'} "
        f"at {contact.position}, friction {contact.friction:g}"
        for index, contact in enumerate(stance.contacts)
    }
    _common.show(as_json, {"kind": "stance", **result}, f"{path}: a stance", details | result)


def _check_config(path: Path, as_json: bool) -> None:
    from mft_wbc.control._supervisor import Supervisor

    config = _common.read_config(path)
    with _common.progress_bars() as bars, _common.blame(path):
        robot = _common.load_robot(config)
        polyhedra = _common.find_polyhedra(robot, config, bars) if config.mft.enabled else ()
        Supervisor(robot, config.supervisor)
    _common.warn_of_low_coverage(polyhedra)
    if not config.model_fields_set:
        typer.echo(f"warning: {path} holds no keys; as a config it changes nothing", err=True)
    changed = config.model_dump(mode="json", exclude_unset=True)
    result = {
        "kind": "config",
        "nv": robot.nv,
        "actuators": len(robot.actuator_names),
        "loops": len(robot.description.loops),
        "mobility": robot.mobility,
        "mass_kg": round(robot.mass, 9),
        "home_height_m": round(robot.home_height, 6),
    }
    facts = {name: value for name, value in result.items() if name != "kind"}
    facts |= {f"MFT coverage, {polyhedron.limb}": f"{polyhedron.coverage:.1%}" for polyhedron in polyhedra}
    _common.show(as_json, result | {"overrides": changed}, f"{path}: a config", facts | _flattened(changed))


def _flattened(section: dict[str, object], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in section.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _check_bag(path: Path, as_json: bool) -> None:
    from mft_wbc.recording._bag_reader import Bag

    bag = Bag(path)
    with _common.progress_bars() as bars:
        counts = Counter(message.topic for message in bars.track(bag.messages(), bag.declared, description="Reading"))
    _common.warn_if_cut(bag)
    topics = {topic: counts[topic] for topic in sorted(bag.topics)}
    facts = {topic: f"{count} of {bag.topics[topic]}" for topic, count in topics.items()}
    _common.show(as_json, {"kind": "bag", "topics": topics}, f"{path}: a bag of {counts.total()} messages", facts)
