"""A run's time series and timings."""

import numpy as np
import pinocchio as pin
from matplotlib.figure import Figure

from mft_wbc.kernels import Array
from mft_wbc.model import BASE, FIRST_CONTACT, Dynamics, Robot, walks
from mft_wbc.reports._figures import new_figure, styled
from mft_wbc.reports._history import History
from mft_wbc.simulation import START_NS, Block, Tally

_COMMAND = {"color": "black", "linestyle": "--", "label": "command"}


def seconds(trace: Block) -> Array:
    return (trace["now_ns"] - START_NS) * 1e-9


@styled
def series_figure(robot: Robot, history: History) -> Figure:
    """The whole run on the left, and every tick of its end on the right."""
    figure, axes = new_figure(6, 2, row_height=1.9, sharex="col", width_ratios=(2, 1))
    for column, trace, title in zip(axes.T, (history.whole, history.ending), ("The run", "Its end"), strict=True):
        height, pitch, speed, torque, force, margin = column
        time = seconds(trace)
        height.plot(time, trace["height"], label="true")
        height.plot(time, trace["command"][:, 1], **_COMMAND)
        if walks(robot):
            pitch.plot(time, trace["base_pitch"], label="true")
            speed.plot(time, trace["base_speed"], label="true")
            speed.plot(time, trace["estimated_velocity"][:, 0], label="estimated", linewidth=0.6)
            speed.plot(time, trace["command"][:, 0], **_COMMAND)
        else:
            rpy, shift = standing_posture(robot, trace["q"])
            pitch.plot(time, rpy, label=["roll", "pitch", "yaw"])
            speed.plot(time, shift, label=["forward", "left"])
        torque.plot(time, trace["torques"], label=robot.actuator_names)
        for foot, name in enumerate(robot.contact_names):
            normal = np.flatnonzero((robot.force_contact == foot) & (robot.force_axis == 2))[0]
            force.plot(time, trace["planned_forces"][:, normal], color=f"C{foot}", label=f"{name}, planned")
            force.plot(time, trace["estimated_force"][:, foot, 2], ":", color=f"C{foot}", label=f"{name}, estimated")
        whose = "CoM at touch-down,\nor capture point\nwhile standing" if walks(robot) else "capture point"
        margin.plot(time, trace["support_margin"], label=whose)
        height.set_title(title)
        margin.set_xlabel("time (s)")
    motion = ("pitch (rad)", "speed (m/s)") if walks(robot) else ("attitude (rad)", "CoM from the\nfeet's middle (m)")
    labels = "height (m)", *motion, "torque (N·m)", "normal force (N)", "support margin (m)"
    for (left, right), label in zip(axes, labels, strict=True):
        left.set_ylabel(label)
        right.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=7 if len(right.lines) > 6 else None)
    return figure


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
