"""What is drawn of a multi-contact motion, for the animation and the still pictures alike."""

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array
from mft_wbc.multi_contact import CORNERS, Motion, MotionCheck, pendular_area
from mft_wbc.reports._area_plot import within_view

COLOURS = {"com": "#1e8e3e", "zmp": "#c0392b", "area": "#3d9a50", "force": "#e07b1a", "hold": "#8a8f98"}
_BODY, _RIGHT, _LEFT = "#55606e", "#1f6fb5", "#8ab6dc"
AZIMUTH, ELEVATION = 0.6, 0.3
"""Of the first view, from the robot's right and ahead (rad)."""


class Scene:
    """Positions are in the world.

    Attributes:
        holds: (contacts, 4, 3): the corners of every contact that the plan uses.
        size: The CoM's height above the lowest of them.
        radii, colours: Of the robot's capsules.
    """

    def __init__(self, motion: Motion, check: MotionCheck) -> None:
        self.motion, self.check, robot = motion, check, motion.robot
        self._data = robot.model.createData()
        used = dict.fromkeys(pair for stance in motion.plan.stances for pair in stance.contacts.items())
        half = np.array([motion.plan.contact_length, motion.plan.contact_width, 0.0]) / 2
        square = CORNERS * half
        self.holds = np.array([pose.pos + square @ pose.rotation.T for _, pose in used])
        self.size = max(float(check.com[0, 2] - self.holds[..., 2].min()), 0.1)

        parts = [(robot.tree.link_ids[link.name], shape) for link in robot.description.links for shape in link.shapes]
        # Nothing is drawn of a line with no length, so a sphere gets a little.
        self._parts = [(joint, np.array([shape.start, np.add(shape.end, 2e-3)])) for joint, shape in parts]
        self.radii = [max(shape.radius, 0.02 * self.size) for _, shape in parts]
        sides = self._capsules(robot.home)[..., 1].mean(axis=1) / self.size
        self.colours = [_LEFT if y > 0.08 else _RIGHT if y < -0.08 else _BODY for y in sides]

    def area(self, sample: int, half: float) -> Array:
        """The pendular area's x and y, cut to a square about the CoM."""
        com = self.check.com[sample]
        regions = pendular_area(self.motion, sample, com).regions
        return within_view(regions[0], com[:2], half) if regions else np.zeros((0, 2))

    def at(self, sample: int) -> dict[str, Array]:
        """A raised plane would dwarf the robot, so ``near_area`` and ``near_zmp`` are shrunk toward the CoM until
        they are at the plan's own height. ``arrows`` are the corners' forces, with the weight as long as ``size``."""
        motion, check, index = self.motion, self.check, int(self.motion.stance[sample])
        com, height = check.com[sample], motion.segments[index].plane_height
        shrink = (motion.plan.plane_height(index) - motion.plan.com_height) / (height - motion.reference_com[sample, 2])
        near = self.area(sample, 0.6 * self.size / shrink)
        corners, forces = check.corners[sample], np.nan_to_num(check.forces[sample])
        loaded = np.abs(forces).max(axis=2) > 1e-3
        tips = corners + forces * self.size / (-motion.robot.model.gravity.linear[2] * motion.robot.mass)
        return {
            "capsules": self._capsules(motion.q[sample]),
            "surfaces": corners,
            "arrows": np.stack([corners[loaded], tips[loaded]], axis=1),
            "com": com,
            "zmp": check.zmp[sample],
            "near_area": com + shrink * (np.c_[near, np.full(len(near), height)] - com),
            "near_zmp": com + shrink * (check.zmp[sample] - com),
        }

    def _capsules(self, q: Array) -> Array:
        pin.forwardKinematics(self.motion.robot.model, self._data, q)
        frames = [(self._data.oMi[joint], ends) for joint, ends in self._parts]
        return np.reshape([ends @ frame.rotation.T + frame.translation for frame, ends in frames], (-1, 2, 3))
