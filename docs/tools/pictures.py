"""Draws the pictures in docs/images."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from mft_wbc.config import Config
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.planning import Command
from mft_wbc.reports._figures import save_png
from mft_wbc.reports._skeleton import Skeleton
from mft_wbc.reports._space_plot import space_figure
from mft_wbc.simulation import Push, Scenario, Terrain
from mft_wbc.simulation._run import Simulation

IMAGES = Path(__file__).parents[1] / "images"
WIDTH, HEIGHT, SCALE = 2400, 560, 700  # drawn large, and reduced for smooth edges
PUSH = Push(15.0, 1.9)


def pixel(x: float, z: float) -> tuple[float, float]:
    return SCALE * (x + 0.3), HEIGHT - SCALE * (z + 0.06)


def frame(skeleton: Skeleton, terrain: Terrain, row: np.void, pushed: bool) -> Image.Image:
    image = Image.new("RGB", (WIDTH, HEIGHT), "#f6f8fa")
    pen = ImageDraw.Draw(image)
    outline = [(-1, -1), (-1, 0), *terrain.points.tolist(), (9, 0), (9, -1)]
    pen.polygon([pixel(*point) for point in outline], fill="#d9d6cb")
    for ends, radius, colour in zip(skeleton.at(row["q"]), skeleton.radii, skeleton.colours, strict=True):
        pen.line([pixel(*end) for end in ends], fill=colour, width=round(2 * SCALE * radius))
        for end in ends:
            pen.circle(pixel(*end), SCALE * radius, fill=colour)
    if pushed:
        x, _, z = row["base_position"] + (-0.1, 0, 0.08)
        pen.line([pixel(x - 0.22, z), pixel(x - 0.05, z)], fill="#c0392b", width=12)
        pen.polygon([pixel(x, z), pixel(x - 0.06, z + 0.03), pixel(x - 0.06, z - 0.03)], fill="#c0392b")
    return image.reduce(3)


def main() -> None:
    terrain = Terrain([(1.8, 0), (1.8, 0.03), (2.4, 0.03), (2.4, 0)])
    simulation = Simulation(Scenario(6.2, Command(0.5), [PUSH], terrain), Config())
    trace = np.concatenate([block.copy() for block in simulation.blocks()])[::40]
    robot = simulation.loop.robot
    skeleton = Skeleton(robot)
    frames = [frame(skeleton, terrain, row, 0 <= 0.04 * k - PUSH.time < 0.3) for k, row in enumerate(trace)]
    palette = frames[round(PUSH.time / 0.04) + 2].quantize(48, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in frames)
    first.save(IMAGES / "walk.gif", save_all=True, append_images=rest, duration=40, loop=0)
    save_png(space_figure(robot, preferable_polyhedra(robot)), IMAGES / "mft-space.png")


if __name__ == "__main__":
    main()
