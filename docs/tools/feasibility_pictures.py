"""Draws the pictures of docs/feasibility.md, from the stances and robots in examples/."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mft_wbc.feasibility import RobotStance, load_stance, support_area
from mft_wbc.model import Dynamics, FiveBarBiped, Robot
from mft_wbc.model._limb import posture_with_feet
from mft_wbc.reports._area_plot import area_figure
from mft_wbc.reports._figures import save_png, styled
from mft_wbc.reports._wrench_plot import wrench_figure

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "examples"))
import wrench_sets  # noqa: E402

AREAS = {
    "two_slopes": ("full", 0.3),
    "hand_on_wall": ("full", 0.0),
    "hand_on_ceiling": ("full", 0.5),
    "stretched_legs": ("pendular", 0.0),
}


@styled
def exoskeleton_figure() -> Figure:
    figure = Figure(figsize=(12, 4.2), layout="constrained")
    for column, case in enumerate(wrench_sets.EXOSKELETON_CASES, start=1):
        stance, axis = wrench_sets.in_exoskeleton(case), figure.add_subplot(1, 4, column, projection="3d")
        dynamics = Dynamics(stance.robot)
        model, data = stance.robot.model, dynamics.data
        for joint in range(2, model.njoints):
            axis.plot(
                *np.c_[data.oMi[joint].translation, data.oMi[model.parents[joint]].translation],
                ".-",
                color="#55606e",
                lw=2,
            )
        axis.plot(
            *np.c_[data.oMi[1].translation, data.oMi[1].translation + np.array([0, 0, 0.55])], color="#55606e", lw=4
        )
        corners = [point.position for point in stance._points]  # noqa: SLF001
        axis.plot(*np.transpose(corners), ".", color="#c0392b", label="contact")
        axis.plot(*stance.com, "o", color="black", label="CoM")
        directions = stance.actuation_wrenches().flat_directions()
        for direction in directions * np.sign(directions[:, 3:].sum(axis=1, keepdims=True)):
            axis.quiver(*stance.com, *0.6 * direction[:3], color="#3d9a50", lw=2, label="not actuated: force")
            axis.quiver(*stance.com, *0.6 * direction[3:], color="#1f6fb5", lw=2, label="not actuated: moment")
        axis.set(xlim=(-0.5, 0.5), ylim=(-0.5, 0.5), zlim=(0, 1.6), xlabel="x", ylabel="y", xticks=[0], yticks=[0])
        axis.set_title(f"{case}\n{6 - len(directions)} of 6 directions actuated")
        axis.set_box_aspect((1, 1, 1.6))
        axis.view_init(elev=15, azim=-35)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def main() -> None:
    figures = {"exoskeleton": exoskeleton_figure()}
    for name, (kind, height) in AREAS.items():
        stance = load_stance(ROOT / "examples" / "stances" / f"{name}.yaml")
        area = support_area(stance, kind, height)
        figures[name] = area_figure(stance, area, f"The {kind} support area at z = {height:g} m: {area.shape}")
    stairs = wrench_sets.on_stairs()
    sticking = stairs.feasible_wrenches("vallinas")
    panels = {
        name: {"all sticking": sticking.polytope(), name: stairs.feasible_wrenches("vallinas", opening).polytope()}
        for name, opening in wrench_sets.OPENINGS.items()
    }
    figures["stairs"] = wrench_figure(panels, sticking.at_rest)
    robot = Robot(FiveBarBiped().describe())
    biped = RobotStance(robot, posture_with_feet(robot, [np.array([x, 0, -robot.home_height]) for x in (0.1, -0.1)]))
    panels = {
        method: {"AWP": biped.actuation_wrenches(method).polytope(), "FWP": biped.feasible_wrenches(method).polytope()}
        for method in ("orsolino", "vallinas", "exact")
    }
    figures["three_methods"] = wrench_figure(panels, biped.feasible_wrenches().at_rest)
    for name, figure in figures.items():
        save_png(figure, ROOT / "docs" / "images" / f"{name.replace('_', '-')}.png")


if __name__ == "__main__":
    main()
