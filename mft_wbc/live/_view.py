"""The 3-D part of the page. Nodes have numbers for names, so that no name from a user's file reaches viser."""

import numpy as np
import pinocchio as pin
import trimesh
import viser
from numpy.typing import ArrayLike

from mft_wbc.kernels import Array
from mft_wbc.live._frame import Frame
from mft_wbc.live._ground import TILE, ground_around
from mft_wbc.live._surfaces import Surface
from mft_wbc.model import GRAVITY, Robot
from mft_wbc.scene import Terrain

COLOURS = {
    "force": (224, 123, 26),
    "area": (61, 154, 80),
    "target": (142, 68, 173),
    "footprint": (110, 98, 80),
    "push": (192, 57, 43),
}
_TILES = (232, 230, 223), (216, 214, 206)
_AREA_CORNERS = 48
_FOLLOWING = 0.12
"""The share of the way to the robot that the view moves in each frame."""
_TILES_OFF_CENTRE = 2
_LIFT = np.array([0.0, 0.0, 0.002])
"""Between the layers that lie on the ground (m)."""


class View:
    """The world moves under a camera that stays where the user puts it. So the robot stays in view."""

    def __init__(self, server: viser.ViserServer, robot: Robot, surfaces: list[Surface], terrain: Terrain) -> None:
        self._scene = scene = server.scene
        self._robot, self._data, self._terrain = robot, robot.model.createData(), terrain
        self._size, self._weight = robot.home_height, robot.mass * GRAVITY
        self._centre, self._tile = np.array([0.0, 0.0, terrain.height(0.0)]), (0, 0)
        self._world = scene.add_frame("/world", show_axes=False, position=-self._centre)
        _light(scene)
        self._links: dict[int, viser.FrameHandle] = {}
        for number, (link, vertices, faces, colour, is_round) in enumerate(surfaces):
            joint = robot.tree.link_ids[link]
            if joint not in self._links:
                self._links[joint] = scene.add_frame(f"/world/robot/{joint}", show_axes=False)
            name = f"/world/robot/{joint}/{number}"
            scene.add_mesh_simple(name, vertices, faces, color=colour, flat_shading=not is_round)
        self._draw_ground()
        self._forces, self._push = self._add_arrows("force", 0.016), self._add_arrows("push", 0.03)
        self._targets = self._add_marks("target", trimesh.creation.annulus(0.05, 0.075, 0.012, sections=16))
        self._footprints = self._add_marks("footprint", trimesh.creation.cylinder(0.03, 0.006, sections=10))
        fan = np.array([(0, k, k + 1) for k in range(1, _AREA_CORNERS - 1)])
        self._area = scene.add_mesh_simple(
            "/world/area", np.zeros((_AREA_CORNERS, 3)), fan, color=COLOURS["area"], opacity=0.5
        )
        self._aim_camera(server.initial_camera, surfaces)

    def _add_arrows(self, kind: str, radius: float) -> viser.ArrowsHandle:
        radius *= self._size
        name, none, colour = f"/world/{kind}", np.zeros((0, 2, 3)), _linear(COLOURS[kind])
        return self._scene.add_arrows(
            name, none, colour, shaft_radius=radius, head_radius=2.5 * radius, head_length=5 * radius
        )

    def _add_marks(self, kind: str, mesh: trimesh.Trimesh) -> viser.BatchedMeshHandle:
        return self._scene.add_batched_meshes_simple(
            f"/world/{kind}",
            mesh.vertices * self._size,
            mesh.faces,
            np.zeros((0, 4)),
            np.zeros((0, 3)),
            batched_colors=_linear(COLOURS[kind]),
            lod="off",
        )

    def _aim_camera(self, camera: viser.InitialCameraConfig, surfaces: list[Surface]) -> None:
        """From the robot's right and a little behind, so that its left is the user's left."""
        pin.forwardKinematics(self._robot.model, self._data, self._robot.home)
        places = [self._data.oMi[self._robot.tree.link_ids[surface.link]] for surface in surfaces]
        points = [x.vertices @ place.rotation.T + place.translation for x, place in zip(surfaces, places, strict=True)]
        length, _, height = np.ptp(np.concatenate([*points, [(0, 0, 0), (0, 0, self._size)]]), axis=0)
        middle = np.array([0.0, 0.0, 0.42 * height])
        direction = np.array([-0.2, -1.0, 0.3] if self._robot.layout.planar else [-0.6, -0.85, 0.45])
        camera.position, camera.look_at, camera.fov = middle + 2.3 * max(length, height) * direction, middle, 0.7

    def draw(self, frame: Frame) -> None:
        pin.forwardKinematics(self._robot.model, self._data, frame.q)
        for joint, node in self._links.items():
            pose = pin.SE3ToXYZQUAT(self._data.oMi[joint])
            node.position, node.wxyz = pose[:3], pose[[6, 3, 4, 5]]
        self._follow(frame.base)
        tips = frame.soles + 0.8 * self._size * frame.forces / self._weight
        self._forces.points = np.stack([frame.soles, tips], axis=1)[frame.forces[:, 2] > 0.08 * self._weight]
        pushes = [] if frame.push is None else [frame.base - self._size * np.outer((1.0, 0.3), frame.push)]
        self._push.points = np.reshape(pushes, (-1, 2, 3))
        _place(self._targets, self._on_ground(frame.targets) + 2 * _LIFT)
        _place(self._footprints, self._on_ground(frame.footprints) + _LIFT)
        self._area.visible = len(frame.area) > 0
        if len(frame.area):  # the count of corners stays the same, so that the faces need not change
            corners = frame.area[np.linspace(0, len(frame.area) - 1, _AREA_CORNERS).round().astype(int)]
            level = self._on_ground(frame.soles)[:, 2].max() + 2 * _LIFT[2]
            self._area.vertices = np.insert(corners, 2, level, axis=1).astype(np.float32)

    def _on_ground(self, points: ArrayLike) -> Array:
        return np.reshape([(x, y, self._terrain.height(x)) for x, y, *_ in np.asarray(points).tolist()], (-1, 3))

    def _follow(self, base: Array) -> None:
        gap = self._on_ground([base])[0] - self._centre
        self._centre += gap if np.linalg.norm(gap) > 2 * self._size else _FOLLOWING * gap
        self._world.position = -self._centre
        column, row = np.round(self._centre[:2] / TILE).astype(int).tolist()
        if max(abs(column - self._tile[0]), abs(row - self._tile[1])) > _TILES_OFF_CENTRE:
            self._tile = column, row
            self._draw_ground()

    def _draw_ground(self) -> None:
        for number, (tiles, colour) in enumerate(zip(ground_around(self._terrain, self._tile), _TILES, strict=True)):
            self._scene.add_mesh_simple(f"/world/ground/{number}", *tiles, color=colour, flat_shading=True)


def _light(scene: viser.SceneApi) -> None:
    """With no shadows and no environment map, so that a browser without a graphics card keeps up."""
    scene.configure_environment_map(None)
    scene.configure_default_lights(enabled=False, cast_shadow=False)
    scene.add_light_ambient("/daylight", intensity=1.3)
    scene.add_light_directional("/sun", intensity=2.0, position=(-1.0, -2.0, 3.0))
    scene.add_light_directional("/backlight", intensity=0.6, position=(2.0, 1.0, 0.5))


def _linear(colour: tuple[int, int, int]) -> Array:
    """viser takes the colours of arrows and of batched meshes as linear light, not as sRGB."""
    return (np.array(colour) / 255) ** 2.2


def _place(marks: viser.BatchedMeshHandle, positions: Array) -> None:
    marks.batched_positions = positions.astype(np.float32)
    marks.batched_wxyzs = np.tile((1.0, 0.0, 0.0, 0.0), (len(positions), 1)).astype(np.float32)
