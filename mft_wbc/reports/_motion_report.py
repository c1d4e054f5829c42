"""The report of a multi-contact motion, and its table of samples."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np

from mft_wbc.config import Config
from mft_wbc.multi_contact import Motion, MotionCheck, verdict
from mft_wbc.reports._figures import data_url
from mft_wbc.reports._motion_plots import paths_figure, series_figure, snapshots_figure
from mft_wbc.reports._motion_scene import AZIMUTH, COLOURS, ELEVATION, Scene
from mft_wbc.reports._page import write_page

_MAX_FRAMES, _FRAME_S = 600, 0.04
_SCOPE = {"Taken as given": "inertias, contact sizes and friction", "Not checked": "joint torques and collisions"}


def motion_facts(motion: Motion, check: MotionCheck) -> dict[str, str]:
    """The motion's figures, worded for people."""
    settings, heights = motion.settings, motion.plane_heights
    changes = [f"stance {index}'s point moved {1000 * far:.0f} mm" for index, far in motion.moved.items()]
    changes += [f"CoM raised {settings.com_raise:g} m"] if settings.com_raise else []
    changes += [f"durations times {settings.time_scale:g}"] if settings.time_scale != 1 else []
    lowest, highest = f"{min(heights):.2f}", f"{max(heights):.2f}"
    table = {
        "Duration": f"{motion.times[-1]:g} s",
        "Least margin of the ZMP": f"{1000 * check.margin.min():.1f} mm",
        "Samples with the ZMP outside": str((check.margin < 0).sum()),
        "Contacts held within": f"{1000 * check.contact_error.max():.2f} mm",
        "CoM followed within": f"{1000 * np.linalg.norm(check.com - motion.reference_com, axis=1).max():.1f} mm",
        "Free targets met within": f"{1000 * check.free_miss:.1f} mm",
        "Virtual plane": f"z = {lowest} m" if lowest == highest else f"z from {lowest} to {highest} m",
        "Friction": f"{motion.plan.friction:g}, in inner pyramids of {settings.pyramid_sides} sides",
        "Changes to the plan": "; ".join(changes) or "none",
    }
    if motion.robot.description.loops:
        table["Widest loop gap"] = f"{1000 * check.loop_gap.max():.3f} mm"
    return table | _SCOPE


def write_motion_report(path: Path, title: str, motion: Motion, check: MotionCheck, config: Config) -> None:
    scene = Scene(motion, check)
    figures = {
        "Snapshots, with the area at the plan's own height, the pendulum and the forces": snapshots_figure(scene),
        "The CoM and the ZMP from above": paths_figure(scene),
        "Margin, plane, forces and errors": series_figure(motion, check),
    }
    write_page(
        path,
        f"{motion.robot.description.name}: {title}",
        verdict(motion, check),
        motion_facts(motion, check),
        {heading: data_url(figure) for heading, figure in figures.items()},
        config,
        _animation(scene),
        "motion.js",
        include={"robot", "multi_contact"},
        exclude={"robot": {"five_bar"}},
    )


def write_motion_table(path: Path, motion: Motion, check: MotionCheck) -> None:
    """A row for each sample. A ball joint has the four columns of its quaternion."""
    model = motion.robot.model
    names = ["time", "stance", "feasible", "margin", *(f"{point}_{x}" for point in ("com", "zmp") for x in "xyz")]
    names += [f"base_{x}" for x in ("x", "y", "z", "qx", "qy", "qz", "qw")]
    for name, joint in zip(list(model.names)[2:], list(model.joints)[2:], strict=True):
        names += [f"q_{name}"] if joint.nq == 1 else [f"q_{name}_{x}" for x in "xyzw"]
    names += [f"f_{limb}_{corner}_{x}" for limb in motion.plan.limbs for corner in range(4) for x in "xyz"]
    forces = check.forces.reshape(len(motion.times), -1).round(6) + 0.0
    rows = np.c_[motion.times, motion.stance, check.feasible, check.margin, check.com, check.zmp, motion.q, forces]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(names)
        np.savetxt(file, rows, "%.12g", ",")


def _animation(scene: Scene) -> dict[str, Any]:
    motion, check, period = scene.motion, scene.check, scene.motion.settings.sample_period
    stride = max(math.ceil(len(motion.times) / _MAX_FRAMES), round(_FRAME_S / period))
    shown = np.r_[scene.holds.reshape(-1, 3), check.com[::stride]]
    low, high = shown.min(axis=0), shown.max(axis=0)
    frames = []
    for sample in range(0, len(motion.times), stride):
        points = scene.at(sample) | {"area": scene.area(sample, 2 * float((high - low).max()))}
        frames.append(
            {key: np.nan_to_num(value).round(3).tolist() for key, value in points.items()}
            | {"stance": int(motion.stance[sample]), "feasible": bool(check.feasible[sample : sample + stride].all())}
        )
    return {
        "period": stride * period,
        "size": scene.size,
        "view": [AZIMUTH, ELEVATION],
        "bounds": [low.tolist(), high.tolist()],
        "holds": scene.holds.round(3).tolist(),
        "radii": scene.radii,
        "colours": scene.colours,
        "palette": COLOURS,
        "frames": frames,
    }
