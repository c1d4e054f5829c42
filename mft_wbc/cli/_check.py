"""``mft-wbc check``."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mft_wbc.cli import _common, _progress
from mft_wbc.cli._common import JsonOption
from mft_wbc.errors import InputError

if TYPE_CHECKING:
    from mft_wbc.model import RobotSettings


def check(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A config, robot (MJCF, URDF, xacro), stance, plan, terrain or bag.")
    ],
    as_json: JsonOption = False,
) -> None:
    """Say what was understood of a file, or what is wrong with it."""
    from mft_wbc._io import read_yaml
    from mft_wbc.bags import looks_like_bag
    from mft_wbc.feasibility import looks_like_stance
    from mft_wbc.multi_contact import looks_like_plan

    if looks_like_bag(path):
        _check_bag(path, as_json)
    elif path.suffix.lower() in (".urdf", ".xml", ".xacro", ".sdf", ".mjcf"):
        _check_robot(path, as_json)
    elif path.suffix.lower() in (".csv", ".tsv", ".txt"):
        _check_terrain(path, as_json)
    elif looks_like_plan(values := read_yaml(path)):
        _check_plan(path, as_json)
    elif looks_like_stance(values):
        _check_stance(path, as_json)
    elif isinstance(values, list) or (isinstance(values, dict) and {"points", "x"} & set(values)):
        _check_terrain(path, as_json)
    elif isinstance(values, dict) and {"closed_loop", "name_mot"} & set(values):
        raise InputError(f"{path}: holds the loops and motors of a URDF; check that URDF, which reads it")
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


def _check_plan(path: Path, as_json: bool) -> None:
    from mft_wbc.multi_contact import find_surfaces, load_plan, unbalanced_stances

    plan = load_plan(path)
    if unbalanced := unbalanced_stances(plan):
        typer.echo(f"warning: stances {unbalanced} cannot be held at rest; see multi_contact.com_margin", err=True)
    if plan.config:
        try:
            config = _common.read_config(Path(plan.config))
            find_surfaces(plan, _common.load_robot(config), config.multi_contact)
        except (InputError, OSError) as error:  # a later --config may still put it right
            typer.echo(f"warning: {path}: {error}", err=True)
    result = {
        "stances": len(plan.stances),
        "limbs": list(plan.limbs),
        "duration_s": round(plan.duration, 9),
        "com_height_m": plan.com_height,
        "contact_size_m": [plan.contact_length, plan.contact_width],
        "friction": plan.friction,
        "config": plan.config,
        "unbalanced": unbalanced,
    }
    details = {
        f"stance {index}": f"{stance.step_duration:g} s to {(*stance.zmp[:2], plan.plane_height(index))} on "
        + ", ".join(stance.contacts)
        + "".join(f"; {limb} to {pose.pos}" for limb, pose in stance.free.items())
        for index, stance in enumerate(plan.stances)
    }
    _common.show(as_json, {"kind": "plan", **result}, f"{path}: a plan", details | result)


def _check_robot(path: Path, as_json: bool) -> None:
    from mft_wbc.model import RobotSettings

    settings = RobotSettings(file=str(path))
    settings.describe()  # its errors name the file already
    with _common.blame(path):
        result, facts = _robot_summary(settings)
    _common.show(as_json, {"kind": "robot", **result}, f"{path}: a robot", facts)


def _check_config(path: Path, as_json: bool) -> None:
    from mft_wbc.cli._standing_check import standing_problems
    from mft_wbc.safety import Supervisor

    config = _common.read_config(path)
    with _progress.progress_bars() as bars, _common.blame(path):
        result, facts = _robot_summary(config.robot)
        robot = _common.load_robot(config)
        polyhedra = _progress.find_polyhedra(robot, config, bars) if config.mft.enabled else ()
        if robot.contact_names and robot.actuator_names and robot.description.base != "fixed":
            if robot.home_height <= 0:
                raise InputError("robot.home: the feet are not below the base; angles are in radians")
            Supervisor(robot, config.supervisor)
            for problem in standing_problems(robot):
                typer.echo(f"warning: {problem}", err=True)
    _common.warn_of_polyhedra(robot, polyhedra)
    if not config.model_fields_set:
        typer.echo(f"warning: {path} holds no keys; as a config it changes nothing", err=True)
    changed = config.model_dump(mode="json", exclude_unset=True, exclude={"robot": {"description"}})
    facts |= {f"MFT coverage, {polyhedron.limb}": f"{polyhedron.coverage:.1%}" for polyhedron in polyhedra}
    result = {"kind": "config", **result, "overrides": changed}
    _common.show(as_json, result, f"{path}: a config", facts | _flattened(changed))


def _robot_summary(settings: "RobotSettings") -> tuple[dict[str, Any], dict[str, object]]:
    """For a program, and for a person. The mobility is the mechanism's, with its springs and idle motions."""
    import numpy as np

    from mft_wbc.model import FIRST_CONTACT, Dynamics, Robot, load

    robot = Robot(description := settings.describe())
    result: dict[str, Any] = {
        "nv": robot.nv,
        "actuators": len(robot.actuator_names),
        "loops": len(description.loops),
        "mobility": robot.mobility,
        "mass_kg": round(robot.mass, 9),
        "home_height_m": round(robot.home_height, 6),
    }
    if settings.file is None:
        return result, dict(result)
    result |= {"base": description.base, "feet": len(description.contacts)}
    facts = result | {f"loop {x.name}": f"{x.kind}, from {x.link_a} to {x.link_b}" for x in description.loops}
    for motor, position in zip(description.actuators, robot.home[robot.layout.driven_q], strict=True):
        facts[f"motor {motor.joint}"] = f"torque {motor.max_torque:g}, speed {motor.max_speed:g}, home {position:.4g}"
    dynamics = Dynamics(robot)
    names = (f"foot {name}" for name in robot.contact_names)
    places = {
        "CoM": dynamics.centroid.position,
        **dict(zip(names, dynamics.frames.position[FIRST_CONTACT:], strict=False)),
    }
    facts |= {
        name: "at home at x {:.3f}, y {:.3f}, z {:.3f}".format(*place.round(3) + 0.0) for name, place in places.items()
    }
    for foot in description.contacts:
        size = f"half size {foot.half_size}" if foot.half_size else f"radius {foot.radius:g}"
        facts[f"foot {foot.name}"] += f"; on {foot.link}, with {size}"
    for coupling in description.couplings:
        terms = " ".join(f"{ratio:+g} {name}" for name, ratio in zip(coupling.joints, coupling.ratios, strict=True))
        facts[f"coupling {coupling.name}"] = f"{terms} = {coupling.offset:g}"
    if not settings.description:  # a sole is taken to be level at home, so its frame's attitude is worth a look
        for foot in (foot for foot in description.contacts if foot.half_size):
            rpy = np.round(load(settings).attitudes[foot.name], 3) + 0.0
            facts[f"link of {foot.name}"] = "at home at roll {:.3f}, pitch {:.3f}, yaw {:.3f}".format(*rpy)
    return result | _common.notes_of(settings), facts


def _flattened(section: dict[str, object], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for key, value in section.items():
        flat |= _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _check_bag(path: Path, as_json: bool) -> None:
    from mft_wbc.bags import Bag

    bag = Bag(path)
    with _progress.progress_bars() as bars:
        counts = Counter(message.topic for message in bars.track(bag.messages(), bag.declared, description="Reading"))
    _common.warn_if_cut(bag)
    topics = {topic: counts[topic] for topic in sorted(bag.topics)}
    facts = {topic: f"{count} of {bag.topics[topic]}" for topic, count in topics.items()}
    _common.show(as_json, {"kind": "bag", "topics": topics}, f"{path}: a bag of {counts.total()} messages", facts)
