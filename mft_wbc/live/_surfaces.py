"""The robot's links as triangles: its file's meshes, or else its collision shapes, or else its capsules."""

import logging
import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin
import trimesh

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Indices
from mft_wbc.model import Contact, Mesh, MeshFile, Robot, RobotSettings, Shape, Visual, load, se3

MAX_MESH_BYTES = 32 << 20
MAX_TRIANGLES = 2_000_000
_FORMATS = (".dae", ".glb", ".obj", ".ply", ".stl")
_BODY, _RIGHT, _LEFT, _FOOT = (0.42, 0.46, 0.52), (0.12, 0.44, 0.71), (0.55, 0.72, 0.87), (0.2, 0.22, 0.25)
_SHADES = 4
"""Of each of red, green and blue. The faces of a link that share all three are drawn in their mean colour."""


class Surface(NamedTuple):
    """Triangles of one colour, in their link's frame."""

    link: str
    vertices: Array
    faces: Indices
    colour: tuple[int, int, int]
    is_round: bool
    """Whether it is made of capsules, and so has no edges to show."""


class _Piece(NamedTuple):
    triangles: Array
    """(faces, 3, 3), in the link's frame."""
    colours: Array
    """A row for each face, from 0 to 1."""


def robot_surfaces(robot: Robot, settings: RobotSettings) -> list[Surface]:
    visuals, data = _visuals(settings), robot.model.createData()
    pin.forwardKinematics(robot.model, data, robot.home)
    surfaces, problems, room = [], dict[str, str](), MAX_TRIANGLES
    middle = 0.03 * robot.home_height  # a link this near the plane of symmetry is on neither side
    for link in robot.description.links:
        side = data.oMi[robot.tree.link_ids[link.name]].act(np.array(link.com))[1]
        plain = np.array(_LEFT if side > middle else _RIGHT if side < -middle else _BODY)
        own, pieces = [visual for visual in visuals if visual.link == link.name], []
        for visual in own:
            try:
                if not visual.is_stand_in:
                    pieces.append(_piece(visual, plain, room))
                    room -= len(pieces[-1].triangles)
            except InputError as error:
                problems.setdefault(link.name, str(error))
        if link.name in problems or not pieces:
            pieces += [_piece(visual, plain, math.inf) for visual in own if visual.is_stand_in]
        if is_round := not pieces:
            pieces = [_placed(_capsule(shape), pin.SE3.Identity(), plain) for shape in link.shapes]
            pieces += [_foot(foot) for foot in robot.description.contacts if foot.link == link.name]
        surfaces += _by_colour(link.name, pieces, is_round)
    if problems:
        first = next(iter(problems.values()))
        logging.getLogger("mft_wbc").warning("warning: %s. Links that lack a mesh: %d", first, len(problems))
    return surfaces


def _visuals(settings: RobotSettings) -> list[Visual]:
    try:
        return load(settings).visuals() if settings.file else []
    except InputError as error:  # a bag's config works without the robot's files
        logging.getLogger("mft_wbc").warning("warning: the robot is drawn without its meshes: %s", error)
        return []


def _piece(visual: Visual, plain: Array, room: float) -> _Piece:
    shape, colour = visual.shape, visual.colour
    if isinstance(shape, MeshFile):
        triangles, own = _read(shape)
        colour = colour if own is None else own
    elif isinstance(shape, Mesh):
        triangles = shape.vertices[shape.faces]
    else:
        triangles = _solid(shape.kind, shape.half)
    if len(triangles) > room:
        raise InputError(f"the meshes have more than the limit of {MAX_TRIANGLES:,} triangles")
    return _placed(triangles, visual.pose, plain if colour is None else colour)


def _read(file: MeshFile) -> tuple[Array, Array | None]:
    """The triangles (m), and their colours if the file has any."""
    path = file.locate()
    if not path.is_file():
        raise InputError(f"{path} is missing")
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path} is not one of {', '.join(_FORMATS)}")
    if path.stat().st_size > MAX_MESH_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_MESH_BYTES >> 20} MiB")
    try:
        scene = trimesh.load_scene(path, process=False)
        parts = [part for part in scene.dump() if isinstance(part, trimesh.Trimesh)]
        meshes = [part.convert_units("meters") if part.units else part for part in parts]
        triangles = np.concatenate([mesh.triangles for mesh in meshes]) * file.scale
        colours = [_face_colours(mesh) for mesh in meshes]
    except Exception as error:  # each format's parser raises its own kinds
        raise InputError(f"{path} cannot be read: {error}") from None
    if not (len(triangles) and np.isfinite(triangles).all()):
        raise InputError(f"{path} has no valid triangles")
    if np.prod(file.scale) < 0:  # a mirror turns the faces inside out
        triangles = triangles[:, ::-1]
    known = [colour for colour in colours if colour is not None]
    return triangles, np.concatenate(known) if len(known) == len(colours) else None


def _face_colours(mesh: trimesh.Trimesh) -> Array | None:
    if mesh.visual is None or not mesh.visual.defined:
        return None
    if not isinstance(mesh.visual, trimesh.visual.TextureVisuals):
        return mesh.visual.face_colors[:, :3] / 255
    material, uv = mesh.visual.material, mesh.visual.uv
    textured = None if uv is None else material.to_color(uv)
    colours = np.broadcast_to(material.main_color if textured is None else textured, (len(mesh.vertices), 4))
    return colours[mesh.faces[:, 0], :3] / 255


def _solid(kind: str, half: Array) -> Array:
    if kind == "box":
        return trimesh.creation.box(2 * half).triangles
    if kind == "ellipsoid":
        return trimesh.creation.icosphere(2).triangles * half
    if kind == "cylinder":
        return trimesh.creation.cylinder(half[0], 2 * half[2], sections=24).triangles
    return trimesh.creation.capsule(2 * half[2], half[0], count=(12, 12)).triangles


def _capsule(shape: Shape) -> Array:
    start, end = np.array(shape.start), np.array(shape.end)
    length = float(np.linalg.norm(end - start))
    turn = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), end - start).matrix() if length else np.eye(3)
    return _solid("capsule", np.array([shape.radius, shape.radius, length / 2 + 1e-6])) @ turn.T + (start + end) / 2


def _foot(foot: Contact) -> _Piece:
    """A ball, or a thin plate on its sole."""
    if foot.half_size is None:
        triangles = _solid("ellipsoid", np.full(3, max(foot.radius, 0.005)))
    else:
        half = np.maximum([*foot.half_size, 0.0], 0.005)
        triangles = _solid("box", half) + np.array([0.0, 0.0, half[2]])
    return _placed(triangles, se3(foot.placement), np.array(_FOOT))


def _placed(triangles: Array, pose: pin.SE3, colour: Array) -> _Piece:
    colours = np.broadcast_to(np.clip(colour, 0.0, 1.0), (len(triangles), 3))
    return _Piece(triangles @ pose.rotation.T + pose.translation, colours)


def _by_colour(link: str, pieces: list[_Piece], is_round: bool) -> list[Surface]:
    if not pieces:
        return []
    triangles, colours = (np.concatenate(column) for column in zip(*pieces, strict=True))
    shades = np.minimum(colours * _SHADES, _SHADES - 1).astype(int) @ _SHADES ** np.arange(3)
    surfaces = []
    for shade in np.unique(shades):
        mesh = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles[shades == shade]))  # which merges the corners
        red, green, blue = np.round(255 * colours[shades == shade].mean(axis=0)).astype(int).tolist()
        surfaces.append(Surface(link, np.array(mesh.vertices), np.array(mesh.faces), (red, green, blue), is_round))
    return surfaces
