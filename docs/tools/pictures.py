"""Draws the spatial biped's walk and the reference legs' preferable space, in docs/images."""

import itertools
import math
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from mft_wbc.config import Config
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.planning import Command
from mft_wbc.reports._figures import save_png
from mft_wbc.reports._skeleton import Skeleton
from mft_wbc.reports._space_plot import space_figure
from mft_wbc.simulation import Push, Scenario, Terrain
from mft_wbc.simulation._run import Simulation

IMAGES = Path(__file__).parents[1] / "images"
WIDTH, HEIGHT, SCALE = 2400, 1140, 720  # drawn large, and reduced for smooth edges
CENTRE = np.array([1.25, -0.3, 0.2])
"""The point of the world in the middle of the picture (m)."""
AZIMUTH, ELEVATION = math.radians(18), math.radians(18)
RIGHT = np.array([math.cos(AZIMUTH), math.sin(AZIMUTH), 0.0])
NEARER = np.array([RIGHT[1], -RIGHT[0], math.tan(ELEVATION)]) * math.cos(ELEVATION)
UP = np.cross(NEARER, RIGHT)
FRAME_TICKS = 40
PUSH = Push(12.0, 1.4, -math.pi / 2, 0.1)
BOARD_START, BOARD_END, BOARD_HEIGHT = 1.3, 1.9, 0.03
TURN_TIME, DURATION = 4.8, 7.2


def command(time: float) -> Command:
    return Command(0.5) if time < TURN_TIME else Command(0.25, turn=-0.8)


def pixel(point: ArrayLike) -> tuple[float, float]:
    offset = SCALE * (np.asarray(point) - CENTRE)
    return WIDTH / 2 + offset @ RIGHT, HEIGHT / 2 - offset @ UP


def ground() -> Image.Image:
    """Tiles of 0.5 m, and the board across them."""
    image = Image.new("RGB", (WIDTH, HEIGHT), "#f6f8fa")
    pen = ImageDraw.Draw(image)
    for i, j in itertools.product(range(-6, 12), range(-8, 8)):
        corners = [((i + a) / 2, (j + b) / 2, 0) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        pen.polygon([pixel(corner) for corner in corners], fill="#f6f8fa" if (i + j) % 2 else "#eceff2")
    start, end, top = BOARD_START, BOARD_END, BOARD_HEIGHT
    for (a, b), colour in ((((end, 0), (end, top)), "#b5b09e"), (((start, top), (end, top)), "#dfdccf")):
        pen.polygon([pixel((x, y, z)) for (x, z), y in ((a, -9), (b, -9), (b, 9), (a, 9))], fill=colour)
    return image


def draw_capsule(pen: ImageDraw.ImageDraw, ends: ArrayLike, radius: float, colour: str) -> None:
    points = [pixel(end) for end in np.asarray(ends)]
    pen.line(points, fill=colour, width=round(2 * SCALE * radius))
    for point in points:
        pen.circle(point, SCALE * radius, fill=colour)


def draw_push(pen: ImageDraw.ImageDraw, base: np.ndarray) -> None:
    """An arrow that ends just short of the torso."""
    direction = np.array([math.cos(PUSH.heading), math.sin(PUSH.heading), 0.0])
    tail, tip = (np.array(pixel(np.add(base, (0, 0, 0.12)) - distance * direction)) for distance in (0.9, 0.28))
    along = (tip - tail) / np.linalg.norm(tip - tail)
    neck, across = tip - 50 * along, 24 * np.array([-along[1], along[0]])
    pen.line([tuple(tail), tuple(neck)], fill="#c0392b", width=14)
    pen.polygon([tuple(tip), tuple(neck + across), tuple(neck - across)], fill="#c0392b")


def frame(background: Image.Image, skeleton: Skeleton, terrain: Terrain, row: np.void, pushed: bool) -> Image.Image:
    image = background.copy()
    pen = ImageDraw.Draw(image)
    capsules = skeleton.in_world(row["q"])
    for ends, radius in zip(capsules, skeleton.radii, strict=True):
        draw_capsule(pen, [(x, y, terrain.height(x)) for x, y, _ in ends], min(radius, 0.025), "#ccd0d3")
    if pushed:
        draw_push(pen, row["base_position"])
    for k in np.argsort(capsules.mean(axis=1) @ NEARER, kind="stable"):
        draw_capsule(pen, capsules[k], skeleton.radii[k], skeleton.colours[k])
    return image.reduce(3)


def draw_walk() -> None:
    outline = (BOARD_START, 0), (BOARD_START, BOARD_HEIGHT), (BOARD_END, BOARD_HEIGHT), (BOARD_END, 0)
    terrain = Terrain(outline)
    simulation = Simulation(Scenario(DURATION, command, [PUSH], terrain), Config(robot={"name": "spatial_biped"}))
    trace = np.concatenate([block.copy() for block in simulation.blocks()])[::FRAME_TICKS]
    if cause := simulation.summary().cause:
        raise SystemExit(f"the walk for the picture ended early: {cause}")
    skeleton, background, period = Skeleton(simulation.loop.robot), ground(), FRAME_TICKS / 1000
    frames = [
        frame(background, skeleton, terrain, row, -0.15 <= period * k - PUSH.time < 0.3) for k, row in enumerate(trace)
    ]
    palette = frames[round(PUSH.time / period) + 2].quantize(96, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in frames)
    first.save(IMAGES / "walk.gif", save_all=True, append_images=rest, duration=FRAME_TICKS, loop=0)


def draw_space() -> None:
    robot = Robot(FiveBarBiped().describe(), rigid=True)
    save_png(space_figure(robot, preferable_polyhedra(robot)), IMAGES / "mft-space.png")


if __name__ == "__main__":
    draw_walk()
    draw_space()
