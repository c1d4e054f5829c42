"""A run's time series and timings."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pinocchio as pin
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from mft_wbc.bags import command_of_row
from mft_wbc.kernels import Array
from mft_wbc.model import BASE, FIRST_CONTACT, Dynamics, Robot
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._history import History
from mft_wbc.simulation import START_NS, Block, Tally

_COMMAND: dict[str, Any] = {"color": "black", "linestyle": "--", "label": "command"}
_MOST_IN_LEGEND = 12


def seconds(trace: Block) -> Array:
    return (trace["now_ns"] - START_NS) * 1e-9


def mostly_stood(history: History) -> bool:
    return bool(history.whole["standing"].mean() > 0.5)


def commanded_speeds(trace: Block) -> Array:
    """For each tick: forward, sideways and turning. They are zero while the command is to stand."""
    commands = map(command_of_row, trace["command"].tolist())
    return np.array([(0.0, 0.0, 0.0) if x.stand else (x.speed, x.sideways, x.turn) for x in commands])


@styled
def series_figure(robot: Robot, history: History) -> Figure:
    """The whole run on the left, and every tick of its end on the right. What the run did decides the rows."""
    panels = _Panels(robot, history)
    rows = panels.rows()
    figure, axes = new_figure(len(rows), 2, row_height=1.9, sharex="col", width_ratios=(2, 1))
    for (left, right), (label, draw) in zip(axes, rows.items(), strict=True):
        draw(left, history.whole)
        draw(right, history.ending)
        left.set_ylabel(label)
        if len(right.lines) <= _MOST_IN_LEGEND:
            right.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7 if len(right.lines) > 6 else None)
    for column, title in zip(axes.T, ("The run", "Its end"), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel("time (s)")
    return figure


class _Panels:
    """Each private method draws one quantity of a trace."""

    def __init__(self, robot: Robot, history: History) -> None:
        self._robot, self._planar = robot, robot.layout.planar
        self._stood, self._stepped = mostly_stood(history), not history.whole["standing"].all()
        self._strides = history.landings[history.landings["landed"][:, 0]]

    def rows(self) -> dict[str, Callable[[Axes, Block], None]]:
        rows: dict[str, Callable[[Axes, Block], None]] = {"height (m)": self._height, "attitude (rad)": self._attitude}
        if self._stepped:
            rows["forward (m/s)"] = self._forward
        if self._stepped and not self._planar:
            rows |= {"sideways (m/s)": self._sideways, "turning (rad/s)": self._turning}
        if self._stood:
            rows["CoM from the\nfeet's middle (m)"] = self._shift
        return rows | {
            "torque (N·m)": self._torques,
            "normal force (N)": self._forces,
            "support margin (m)": self._margin,
        }

    def _height(self, axis: Axes, trace: Block) -> None:
        axis.plot(seconds(trace), trace["height"], label="true")
        axis.plot(seconds(trace), trace["command"][:, 1], **_COMMAND)

    def _attitude(self, axis: Axes, trace: Block) -> None:
        if self._planar:
            axis.plot(seconds(trace), trace["base_pitch"], label="pitch")
            return
        names = ["roll", "pitch", "yaw"] if self._stood else ["roll", "pitch"]  # a turn would dwarf the other two
        axis.plot(seconds(trace), Rotation.from_quat(trace["q"][:, 3:7]).as_euler("xyz")[:, : len(names)], label=names)

    def _forward(self, axis: Axes, trace: Block) -> None:
        self._speed(axis, trace, 0, trace["base_speed"])

    def _sideways(self, axis: Axes, trace: Block) -> None:
        self._speed(axis, trace, 1, trace["base_sideways"])

    def _turning(self, axis: Axes, trace: Block) -> None:
        self._speed(axis, trace, 2, Rotation.from_quat(trace["q"][:, 3:7]).apply(trace["v"][:, 3:6].copy())[:, 2])

    def _speed(self, axis: Axes, trace: Block, index: int, true: Array) -> None:
        """``index`` is 0 for forward, 1 for sideways and 2 for turning."""
        time = seconds(trace)
        axis.plot(time, true, label="true")
        if index < 2:
            estimated = Rotation.from_rotvec(np.outer(-trace["travel"][:, 2], (0, 0, 1))).apply(
                trace["estimated_velocity"].copy()
            )
            axis.plot(time, estimated[:, index], label="estimated", linewidth=0.6)
        if len(self._strides) > 1:
            ends = seconds(self._strides)
            means = np.diff(self._strides["travel"][:, index]) / np.diff(ends)
            span = axis.get_xlim()
            axis.stairs(means, ends, baseline=None, color="#c0392b", linewidth=1.4, zorder=3, label="mean of a stride")
            axis.set_xlim(span)
        axis.plot(time, commanded_speeds(trace)[:, index], **_COMMAND)

    def _shift(self, axis: Axes, trace: Block) -> None:
        shift = standing_posture(self._robot, trace["q"])[1]
        for index, name in enumerate(["forward"] if self._planar else ["forward", "left"]):
            axis.plot(seconds(trace), shift[:, index], label=name)

    def _torques(self, axis: Axes, trace: Block) -> None:
        axis.plot(seconds(trace), trace["torques"], label=self._robot.actuator_names)

    def _forces(self, axis: Axes, trace: Block) -> None:
        robot, time = self._robot, seconds(trace)
        for foot, name in enumerate(robot.contact_names):
            normal = np.flatnonzero((robot.force_contact == foot) & (robot.force_axis == 2))[0]
            axis.plot(time, trace["planned_forces"][:, normal], color=f"C{foot}", label=f"{name}, planned")
            axis.plot(time, trace["estimated_force"][:, foot, 2], ":", color=f"C{foot}", label=f"{name}, estimated")

    def _margin(self, axis: Axes, trace: Block) -> None:
        whose = "CoM at touch-down,\nor capture point\nwhile standing" if self._stepped else "capture point"
        axis.plot(seconds(trace), trace["support_margin"], label=whose)


def standing_posture(robot: Robot, postures: Array) -> tuple[Array, Array]:
    """For each row of q: the base's roll, pitch and yaw, and the CoM's x and y from the middle of the feet."""
    dynamics, rows = Dynamics(robot), []
    for q in postures:
        dynamics.update(q, dynamics.v)
        feet = dynamics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(robot.contact_names)]
        rows.append([*pin.rpy.matrixToRpy(dynamics.frames.rotation[BASE]), *dynamics.data.com[0] - feet.mean(axis=0)])
    return np.array(rows)[:, :3], np.array(rows)[:, 3:5]


@styled
def replay_figure(robot: Robot, samples: list[Array]) -> Figure:
    """From rows of the time, the recorded torques and the replayed."""
    table, count = np.array(samples), len(robot.actuator_names)
    time, recorded, replayed = table[:, 0], table[:, 1 : 1 + count], table[:, 1 + count :]
    figure, axes = new_figure(count + 1, 1, row_height=1.6, sharex=True)
    for joint, (name, (axis,)) in enumerate(zip(robot.actuator_names, axes, strict=False)):
        axis.plot(time, recorded[:, joint], label="recorded")
        axis.plot(time, replayed[:, joint], "--", label="replayed")
        axis.set_ylabel(f"{name}\n(N·m)")
    axes[0, 0].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    axes[-1, 0].plot(time, np.abs(replayed - recorded).max(axis=1), color="#c0392b")
    axes[-1, 0].set(xlabel="time (s)", ylabel="largest difference\n(N·m)")
    return figure


@styled
def timing_figure(tally: Tally) -> Figure:
    figure, ((axis,),) = new_figure(1, 1, row_height=2.6)
    axis.loglog(*tally.wbc.exceedance(), label="whole-body QP, dynamics included")
    axis.loglog(*tally.tick.exceedance(), label="whole tick")
    axis.axvline(1000, color="black", linestyle="--", label="1 kHz")
    for scale in (axis.xaxis, axis.yaxis):
        scale.set_major_formatter("{x:g}")
        scale.set_minor_formatter("")
    axis.set(xlabel="time (µs)", ylabel="share of ticks that took longer")
    axis.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
