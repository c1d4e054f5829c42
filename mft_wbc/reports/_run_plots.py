"""A run's time series and timings."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pinocchio as pin
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

from mft_wbc.bags import command_of_row
from mft_wbc.kernels import Array
from mft_wbc.model import BASE, FIRST_CONTACT, Dynamics, Robot
from mft_wbc.reports._events import Event, mark
from mft_wbc.reports._figures import add_legends, new_figure, stacked_figure, styled
from mft_wbc.reports._history import History, seconds
from mft_wbc.reports._motor_groups import motors_by_limb
from mft_wbc.simulation import Block, Tally

_COMMAND: dict[str, Any] = {"color": "black", "linestyle": "--", "label": "command"}


def mostly_stood(history: History) -> bool:
    return bool(history.whole["standing"].mean() > 0.5)


def commanded_speeds(trace: Block) -> Array:
    """For each tick: forward, sideways and turning. They are zero while the command is to stand."""
    commands = map(command_of_row, trace["command"].tolist())
    return np.array([(0.0, 0.0, 0.0) if x.stand else (x.speed, x.sideways, x.turn) for x in commands])


@styled
def series_figure(robot: Robot, history: History, events: Sequence[Event]) -> Figure:
    """The whole run on the left, and every tick of its end on the right. What the run did decides the rows."""
    panels = _Panels(robot, history)
    rows = panels.rows()
    figure, axes = stacked_figure(len(rows), widths=(2, 1))
    for (left, right), (label, draw) in zip(axes, rows.items(), strict=True):
        draw(left, history.whole)
        draw(right, history.ending)
        left.set_ylabel(label)
    add_legends(figure, axes[:, 1])
    for column, title in zip(axes.T, ("The run", "Its end"), strict=True):
        mark(column, events)
        column[0].set_title(title, pad=24)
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
        for limb, motors in motors_by_limb(self._robot).items():
            rows[_torque_label(self._robot, limb, motors)] = functools.partial(self._torques, motors)
        return rows | {"normal force (N)": self._forces, "support margin (m)": self._margin}

    def _height(self, axis: Axes, trace: Block) -> None:
        axis.plot(seconds(trace), trace["height"], label="true")
        axis.plot(seconds(trace), trace["command"][:, 1], **_COMMAND)

    def _attitude(self, axis: Axes, trace: Block) -> None:
        wanted = np.array([command_of_row(row).rpy for row in trace["command"].tolist()])
        if self._planar:
            _beside_command(axis, trace, ["pitch"], trace["base_pitch"][:, None], wanted[:, 1:])
            return
        names = ["roll", "pitch", "yaw"] if self._stood else ["roll", "pitch"]  # a turn would dwarf the other two
        _beside_command(axis, trace, names, Rotation.from_quat(trace["q"][:, 3:7]).as_euler("xyz"), wanted)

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
        strides = self._strides[max(np.searchsorted(seconds(self._strides), time[0]) - 1, 0) :]
        if len(strides) > 1:
            ends = seconds(strides)
            means = np.diff(strides["travel"][:, index]) / np.diff(ends)
            span = axis.get_xlim()
            axis.stairs(means, ends, baseline=None, color="#1e8e3e", linewidth=1.4, zorder=3, label="mean of a stride")
            axis.set_xlim(span)
        axis.plot(time, commanded_speeds(trace)[:, index], **_COMMAND)

    def _shift(self, axis: Axes, trace: Block) -> None:
        wanted = np.array([command_of_row(row).shift for row in trace["command"].tolist()])
        names = ["forward"] if self._planar else ["forward", "left"]
        _beside_command(axis, trace, names, standing_posture(self._robot, trace["q"])[1], wanted)

    def _torques(self, motors: list[int], axis: Axes, trace: Block) -> None:
        for motor in motors:
            axis.plot(seconds(trace), trace["torques"][:, motor], label=self._robot.actuator_names[motor])

    def _forces(self, axis: Axes, trace: Block) -> None:
        robot, time = self._robot, seconds(trace)
        for foot, name in enumerate(robot.contact_names):
            normal = np.flatnonzero((robot.force_contact == foot) & (robot.force_axis == 2))[0]
            axis.plot(time, trace["planned_forces"][:, normal], color=f"C{foot}", label=f"{name}, planned")
            axis.plot(time, trace["estimated_force"][:, foot, 2], ":", color=f"C{foot}", label=f"{name}, estimated")

    def _margin(self, axis: Axes, trace: Block) -> None:
        whose = "CoM at touch-down,\nor capture point\nwhile standing" if self._stepped else "capture point"
        axis.plot(seconds(trace), trace["support_margin"], label=whose)


def _beside_command(axis: Axes, trace: Block, names: list[str], true: Array, wanted: Array) -> None:
    """The first columns of each, with a column's command dashed in the same colour."""
    for index, name in enumerate(names):
        axis.plot(seconds(trace), true[:, index], color=f"C{index}", label=name)
        axis.plot(seconds(trace), wanted[:, index], "--", color=f"C{index}")
    axis.plot([], [], **_COMMAND)


def _torque_label(robot: Robot, limb: str, motors: list[int]) -> str:
    units = {"N" if robot.layout.driven_joints[motor].kind == "prismatic" else "N·m" for motor in motors}
    return f"{limb}\ntorque ({' or '.join(sorted(units, reverse=True))})"


def standing_posture(robot: Robot, postures: Array) -> tuple[Array, Array]:
    """For each row of q: the base's roll, pitch and yaw, and the CoM's x and y from the middle of the feet."""
    dynamics, rows = Dynamics(robot), []
    for q in postures:
        dynamics.update(q, dynamics.v)
        feet = dynamics.frames.position[FIRST_CONTACT : FIRST_CONTACT + len(robot.contact_names)]
        rows.append(
            [*pin.rpy.matrixToRpy(dynamics.frames.rotation[BASE]), *dynamics.centroid.position - feet.mean(axis=0)]
        )
    return np.array(rows)[:, :3], np.array(rows)[:, 3:5]


@styled
def replay_figure(robot: Robot, samples: list[Array], faults: Sequence[tuple[float, str]]) -> Figure:
    """From rows of the time, the recorded torques and the replayed, and from each fault's time and name."""
    table, count, limbs = np.array(samples), len(robot.actuator_names), motors_by_limb(robot)
    time, recorded, replayed = table[:, 0], table[:, 1 : 1 + count], table[:, 1 + count :]
    figure, axes = stacked_figure(len(limbs) + 1)
    *torques, difference = column = axes[:, 0]
    for axis, (limb, motors) in zip(torques, limbs.items(), strict=True):
        for index, motor in enumerate(motors):
            axis.plot(time, recorded[:, motor], color=f"C{index}", linewidth=3, alpha=0.25)
            axis.plot(time, replayed[:, motor], color=f"C{index}", label=robot.actuator_names[motor])
        axis.set_ylabel(_torque_label(robot, limb, motors))
    difference.plot(time, np.abs(replayed - recorded).max(axis=1), color="black")
    difference.set(xlabel="time (s)", ylabel="largest difference\n(N·m)", ylim=(0, None))
    torques[0].set_title("Wide pale lines are recorded, and thin ones are replayed", pad=24)
    add_legends(figure, torques)
    mark(column, [Event(when, f"fault: {name}") for when, name in faults])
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
