"""A multi-contact motion in snapshots, from above and over time: Figs. 9 and 10 of Caron et al."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from mft_wbc.multi_contact import Motion, MotionCheck
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._motion_scene import AZIMUTH, COLOURS, ELEVATION, Scene

_SNAPSHOTS = 5
_ACROSS = np.array([np.cos(AZIMUTH), np.sin(AZIMUTH), 0.0])
_TOWARD = np.array([np.sin(AZIMUTH) * np.cos(ELEVATION), -np.cos(AZIMUTH) * np.cos(ELEVATION), np.sin(ELEVATION)])
_VIEW = np.c_[_ACROSS, np.cross(_TOWARD, _ACROSS)]
_AREA = {"facecolor": (COLOURS["area"], 0.2), "edgecolor": COLOURS["area"]}
_HOLD: dict[str, Any] = {"facecolor": "#e2e0d8", "edgecolor": COLOURS["hold"], "linewidth": 0.7}


def _moments(motion: Motion) -> list[int]:
    return [round(share * (len(motion.times) - 1)) for share in np.linspace(0.12, 0.88, _SNAPSHOTS).tolist()]


@styled
def snapshots_figure(scene: Scene) -> Figure:
    figure, axes = new_figure(1, _SNAPSHOTS, 3.6)
    frames = {sample: scene.at(sample) for sample in _moments(scene.motion)}
    drawn = [scene.holds, *(frame[key] for frame in frames.values() for key in ("capsules", "near_area", "near_zmp"))]
    heights = np.concatenate([points.reshape(-1, 3) for points in drawn]) @ _VIEW[:, 1]
    low, high = heights.min() - 0.08 * scene.size, heights.max() + 0.12 * scene.size
    points_per_metre = 72 * 3.3 / (high - low)
    for axis, (sample, frame) in zip(axes.flat, frames.items(), strict=True):
        flat = {key: points @ _VIEW for key, points in frame.items()}
        order = (frame["capsules"].mean(axis=1) @ _TOWARD).argsort()
        widths, colours = 2 * points_per_metre * np.array(scene.radii)[order], np.array(scene.colours)[order]
        axis.add_collection(PolyCollection(scene.holds @ _VIEW, **_HOLD))
        axis.add_collection(PolyCollection(flat["surfaces"], facecolor="#55606e55", edgecolor="#55606e"))
        axis.add_collection(
            LineCollection(flat["capsules"][order], linewidths=widths, colors=colours, capstyle="round")
        )
        axis.add_collection(LineCollection(flat["arrows"], colors=COLOURS["force"], linewidths=1.5))
        axis.fill(*flat["near_area"].T, **_AREA)
        axis.plot(*np.c_[flat["com"], flat["near_zmp"]], color="black", linewidth=0.7)
        axis.plot(*flat["com"], "o", color=COLOURS["com"], markeredgecolor="white")
        axis.plot(*flat["near_zmp"], "o", color=COLOURS["zmp"], markersize=4)
        half = 0.32 * (high - low)
        axis.set(xlim=(flat["com"][0] - half, flat["com"][0] + half), ylim=(low, high), aspect="equal")
        axis.set_title(f"{scene.motion.times[sample]:.1f} s, stance {scene.motion.stance[sample]}", y=0.98)
        axis.set_axis_off()
    return figure


@styled
def paths_figure(scene: Scene) -> Figure:
    motion, check = scene.motion, scene.check
    figure, axes = new_figure(1, 1, 6.0)
    axis, via = axes[0, 0], np.array([segment.stance.com[:2] for segment in motion.segments])
    axis.add_collection(PolyCollection(list(scene.holds[..., :2]), label="contacts", **_HOLD))
    shown = np.r_[scene.holds.reshape(-1, 3)[:, :2], via]
    low, high = shown.min(axis=0) - 0.2 * scene.size, shown.max(axis=0) + 0.2 * scene.size
    for count, sample in enumerate(_moments(motion)):
        outline = scene.area(sample, float((high - low).max()))
        label = None if count else "areas of the snapshots"
        axis.fill(*outline.T, facecolor=(COLOURS["area"], 0.07), edgecolor=(COLOURS["area"], 0.6), label=label)
    axis.plot(*check.zmp[:, :2].T, color=COLOURS["zmp"], label="ZMP")
    axis.plot(*check.com[:, :2].T, color=COLOURS["com"], linewidth=2, label="CoM")
    axis.plot(*via.T, ".--", color="black", linewidth=0.7, label="reference")
    if motion.moved:
        asked = np.array([motion.plan.stances[index].zmp[:2] for index in motion.moved])
        axis.plot(*asked.T, "+", color="black", markersize=8, label="point before com_margin")
    if not check.feasible.all():
        axis.plot(*check.zmp[~check.feasible, :2].T, "x", color="black", markersize=3, label="infeasible")
    axis.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axis.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


@styled
def series_figure(motion: Motion, check: MotionCheck) -> Figure:
    figure, axes = new_figure(6, 1, 1.55, sharex=True)
    margin, plane, forces, errors, momentum, speed = axes.flat
    times, settings = motion.times, motion.settings
    margin.plot(times, check.margin, color=COLOURS["zmp"])
    margin.axhline(0, color="black")
    margin.set_ylabel("ZMP margin (m)")
    plane.plot(times, check.zmp[:, 2], color=COLOURS["area"], label="virtual plane")
    plane.plot(times, check.com[:, 2], color="black", label="CoM")
    plane.set_ylabel("Height (m)")
    lines = forces.plot(times, np.linalg.norm(check.forces.sum(axis=2), axis=2))
    forces.set_ylabel("Contact force (N)")
    errors.plot(times, 1000 * np.linalg.norm(check.com - motion.reference_com, axis=1), label="CoM")
    errors.plot(times, 1000 * check.contact_error, label="contacts")
    if motion.robot.description.loops:
        errors.plot(times, 1000 * check.loop_gap, label="loops")
    errors.axhline(1000 * settings.contact_tolerance, color="black", linestyle=":", label="contact tolerance")
    errors.set(ylabel="Error (mm)", yscale="log", ylim=(1e-2, None))
    errors.yaxis.set_major_formatter("{x:g}")
    momentum.plot(times, check.wrench[:, 3:], label=list("xyz"))
    momentum.set_ylabel("dL/dt (N·m)")
    speed.plot(times, check.joint_speed, color="#55606e", label="fastest")
    speed.axhline(settings.ik.max_joint_speed, color="black", linestyle=":", label="limit")
    speed.set(ylabel="Joint speed (rad/s)", xlabel="Time (s); infeasible samples, if any, are shaded")
    place = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    forces.legend(lines, [limb[:24] for limb in motion.plan.limbs], **place)
    for axis in (plane, errors, momentum, speed):
        axis.legend(**place)
    for axis in axes.flat:
        span = axis.get_xaxis_transform()
        axis.fill_between(times, 0, 1, where=~check.feasible, transform=span, color=COLOURS["zmp"], alpha=0.25)
        axis.margins(x=0)
    return figure
