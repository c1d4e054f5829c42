"""The estimator: attitude, then the passive joints, then contact, then the base's motion.

Kinematics and dynamics are computed once, for a base that turns as measured but sits at the origin
with no linear velocity. Everything else follows by adding the filter's position and velocity.
"""

import math
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from mft_wbc.estimation._attitude import Attitude
from mft_wbc.estimation._contact import ForceObserver
from mft_wbc.estimation._deflection import deflections_of
from mft_wbc.estimation._fusion import Constants, Joints, Output, Sample, Terms, fuse, pose
from mft_wbc.estimation._kalman import FIRST_FOOT, Filter
from mft_wbc.estimation._settings import EstimatorSettings
from mft_wbc.estimation._state import Sensors, State
from mft_wbc.estimation._wear import forget, wear_of
from mft_wbc.kernels import Array, bind, copier
from mft_wbc.model import GRAVITY, Closure, Dynamics, Kinematics, Robot, joint_scales

_MAX_GAP_S = 0.1
"""After a longer gap between samples, the filters start afresh."""
_ASSEMBLY_STEP, _MOST_ASSEMBLY_STEPS = 0.1, 100
"""Of a driven joint, while the passive ones are first found (rad)."""
_LAST_STEP = 0.015
"""After a Newton step shorter than this, the passive joints are right to about an encoder's noise (rad)."""
_FIELDS = "joint_position", "joint_velocity", "joint_torque", "orientation", "angular_velocity", "linear_acceleration"
"""Of ``Sensors``, in the order of a ``Sample``."""


class StateEstimator:
    """Turns ``Sensors`` into a ``State``.

    The origin of its world is below where the base starts, level with the sole of the lowest foot.

    Args:
        robot: The robot.
        settings: The noise that the filters assume. The default suits the reference robot.

    Attributes:
        state: The last estimate, which ``update`` overwrites.
    """

    def __init__(self, robot: Robot, settings: EstimatorSettings | None = None) -> None:
        settings = settings or EstimatorSettings()
        description, feet, driven = robot.description, len(robot.contact_names), len(robot.actuator_names)
        self.state = State.blank(robot)
        self._robot, self._scales = robot, joint_scales(robot.layout)
        dynamics, self._kinematics = Dynamics(robot), Kinematics(robot.tree)
        q, v, layout = self._kinematics.q, self._kinematics.v, robot.layout
        self._closure = Closure(robot, self._kinematics, layout.passive_v, inputs=layout.driven_v.tolist())
        self._sample = sample = Sample(*(np.zeros(size) for size in (driven, driven, driven, 4, 3, 3)))
        attitude = Attitude(
            np.zeros(4),
            Rotation.from_matrix(description.imu.rotation).as_quat(),
            np.zeros(3),
            np.zeros(3),
            np.array([settings.orientation_time, settings.tilt_time]),
        )
        size = FIRST_FOOT + feet
        noise = np.array([0.0, settings.accelerometer_noise, settings.bias_drift, *[settings.foot_slip] * feet])
        kalman = Filter(np.zeros((size, 3)), np.zeros((size, size)), np.zeros(size), noise**2)
        unknown = len(robot.force_axis) + len(dynamics.loops.gap)
        observer = ForceObserver(
            np.zeros(robot.nv),
            np.zeros(robot.nv - robot.layout.base_nv),
            np.zeros(driven),
            np.zeros(robot.nv - robot.layout.base_nv),
            np.zeros(unknown),
            np.zeros(unknown, dtype=np.int64),
            np.zeros((unknown, unknown)),
            np.zeros(unknown),
            np.zeros(feet),
            np.zeros(1),
            robot.layout.driven_v,
            robot.force_contact,
            robot.force_axis,
        )
        constants = Constants(
            robot.layout.planar,
            robot.mass,
            description.imu.position,
            settings.force_time,
            settings.contact_threshold * robot.mass * GRAVITY,
            settings.leg_position_noise**2,
            settings.leg_velocity_noise**2,
            np.array([contact.radius for contact in description.contacts]),
            np.array([contact.half_size is not None for contact in description.contacts]),
        )
        output = Output(*(getattr(self.state, name) for name in Output._fields))
        joints = Joints(robot.tree.bodies, layout.driven_q, layout.driven_v, self._closure.motions, np.zeros(robot.nv))
        self._pose = bind(pose, sample, attitude, kalman.mean, layout.planar, joints, q, v, then=(True, 0.0))
        deflections = deflections_of(robot, settings)
        self._wear = wear_of(dynamics, deflections, settings.learns_wear)
        self._fusing = constants, sample.torque, attitude, observer, self._wear, deflections, kalman, output
        self._previous_v = np.zeros(robot.nv)
        self._fields = dict(zip(_FIELDS, sample, strict=True))
        self._take_sample = copier(self._fields, self._take_odd_field)
        self.share(dynamics)
        gaps = self._closure.gaps, self._closure.gap_rates
        memory = attitude.spin_in_base, observer.residual, observer.blow, self._previous_v, *gaps
        self._history = *memory, kalman.mean, output.in_contact
        self._stamp_ns: int | None = None
        self.reset()

    def share(self, dynamics: Dynamics) -> None:
        """Internal: compute the dynamics in such a way that this one need not compute them again for the estimate."""
        dynamics = dynamics.sharing(self._kinematics.q, self._kinematics.v)
        terms = Terms(
            dynamics.q,
            dynamics.v,
            self._previous_v,
            dynamics.mass_matrix,
            dynamics.bias,
            dynamics.contact_jacobian,
            dynamics.loops.jacobian,
            self._closure.gaps,
            self._closure.gap_rates,
            self._closure.give,
            self._closure.motions,
            dynamics.centroid.position,
            dynamics.centroid.momentum_matrix,
        )
        fusion = bind(fuse, terms, dynamics.frames, *self._fusing, then=(0.0,))
        self._stages = self._take_sample, self._pose, self._closure.solve, dynamics.compute, fusion

    def reset(self) -> None:
        """Forget the past. The next sample starts the filters, with the robot taken to be at rest."""
        self._stamp_ns = None
        self.reassemble()
        forget(self._wear)
        for array in self._history:
            array[:] = 0

    def reassemble(self) -> None:
        """Find the passive joints afresh from the next sample. Call it if a limp leg may have folded over."""
        self._assembled = False

    def update(self, sensors: Sensors) -> State | None:
        """Take in a sample.

        Args:
            sensors: The sample. One with the same stamp as the last changes nothing. One that is older than the last,
                or more than 0.1 s newer, starts the filters afresh.

        Returns:
            The estimate, or None if the measured joints cannot close the loops or the estimate is not finite.
        """
        take_sample, pose, close_loops, compute_dynamics, fuse = self._stages
        stamp_ns, last_ns = sensors.stamp_ns, self._stamp_ns
        dt = 0.0 if last_ns is None else (stamp_ns - last_ns) * 1e-9
        if not 0.0 < dt <= _MAX_GAP_S and last_ns is not None:
            if dt == 0.0:
                return self.state
            self.reset()
            dt = 0.0
        take_sample(sensors)
        if not self._assembled:
            self._assemble(self._sample.position)
        pose(sensors.orientation is not None, dt)
        self._assembled = close_loops(_LAST_STEP)
        if not self._assembled:
            return None
        self._stamp_ns = stamp_ns
        compute_dynamics()
        if fuse(dt):
            return self.state
        self.reset()
        return None

    def _take_odd_field(self, name: str, values: Any) -> None:
        self._fields[name][:] = 0.0 if values is None else values

    def _assemble(self, position: Array) -> None:
        """Lead the driven joints from home toward ``position`` in small steps, so the loops keep home's assembly."""
        q, driven = self._kinematics.q, self._robot.layout.driven_q
        q[:] = self._robot.home
        self._closure.motions[:, self._robot.layout.passive_v] = 0.0
        travel = position - q[driven]
        steps = np.abs(travel / self._scales).max() / _ASSEMBLY_STEP
        count = math.ceil(steps) if steps < _MOST_ASSEMBLY_STEPS else 0
        for step in range(1, count):
            closed = q.copy()
            q[driven] = self._robot.home[driven] + travel * step / count
            if not self._closure.solve(_LAST_STEP):
                q[:] = closed
