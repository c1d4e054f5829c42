"""A posture to stand in, near the one that a file has: knees bent, soles level, and the CoM over the feet."""

import numpy as np
import pinocchio as pin

from mft_wbc.kernels import Array, Flags
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._mechanism import joints_above
from mft_wbc.model._robot import Robot, close_loops
from mft_wbc.model._tree import Tree

# How much shorter than at full stretch the legs are, as a share of their length:
_BEND_ON_SOLES, _BEND_ON_POINTS, _BEND_ON_FOUR = 0.1, 0.15, 0.27
_ENOUGH_BEND = 0.055
"""The file's own height is kept if it has this much."""

# As shares of the legs' length:
_HEIGHT_STEP = 0.02
_REACHED = 0.003
_OFF_CENTRE = 0.015

_NARROWEST = 0.8
"""A foot is at least this share as far from the middle as its leg's outermost joint."""
_KNEE_SEED = 0.4
"""A straight knee could bend either way, so it is first bent by this much (rad)."""
_MARGIN = 0.04
"""Kept from each limit, as a share of the joint's range."""
_LOOP_WEIGHT, _WISH = 30.0, 0.05
"""Against the feet's heights, the weight of the loops, and that of what not every leg can do."""
_ITERATIONS, _LONGEST_STEP, _DAMPING = 25, 0.25, 1e-5


def standing_posture(description: RobotDescription) -> Array | None:
    """The joints' entries of v that lead from zero to the posture. None if the home posture will do, or none is found.

    The description must have its feet, and a fixed base.
    """
    legs = _Legs(description)
    if not legs.moved.any() or legs.height <= 0.0:
        return None
    own_height, step = legs.height, _HEIGHT_STEP * legs.length
    is_balanced, own = legs.is_balanced(), legs.kinematics.q.copy()
    legs.bend_knees()
    if not any(legs.reach(legs.height - drop * step) for drop in range(6)):
        return None
    start = legs.kinematics.q.copy()
    highest = legs.travel(step, np.inf)
    bend = _bend(description) * (legs.length + highest - own_height)
    is_bent = own_height <= highest - _ENOUGH_BEND * legs.length
    if is_bent and is_balanced:
        return None
    legs.place(start)
    wanted = own_height if is_bent else highest - bend
    lowest = legs.travel(-step, min(wanted, highest - 2 * bend))
    legs.place(start)
    if lowest > wanted - bend / 2 and not is_bent:  # leave room to squat
        wanted = max(wanted, (lowest + highest) / 2)
    legs.travel(np.copysign(step, wanted - legs.height), wanted)
    model, kinematics = legs.tree.model, legs.kinematics
    if not close_loops(model, kinematics, legs.followers, _ITERATIONS):
        legs.place(own)
        return None
    return pin.difference(model, pin.neutral(model), kinematics.q)


def leg_joints(description: RobotDescription) -> Flags:
    """The entries of v that move some feet but not all, with those that loops and couplings tie to them."""
    tree = Tree(description)
    lines = np.array([tree.moves(foot.link) for foot in description.contacts])
    legs: Flags = np.array(lines.any(axis=0) & ~lines.all(axis=0))
    spans = tree.spans()
    for _ in spans:
        legs |= spans[(spans & legs).any(axis=1)].any(axis=0)
    return legs


def _bend(description: RobotDescription) -> float:
    if len(description.contacts) > 2:
        return _BEND_ON_FOUR
    return _BEND_ON_SOLES if description.contacts[0].half_size else _BEND_ON_POINTS


class _Legs:
    """Inverse kinematics of all legs under a base at the origin."""

    def __init__(self, description: RobotDescription) -> None:
        robot, feet = Robot(description), description.contacts
        self.tree = tree = robot.tree
        self.kinematics, self._data = Kinematics(tree), tree.model.createData()
        self.moved = leg_joints(description)
        self.moved[tree.velocity_indices([joint.name for joint in robot.springs])] = False
        self.followers = np.setdiff1d(np.flatnonzero(self.moved), robot.layout.driven_v)
        self._frames = FIRST_CONTACT + np.arange(len(feet))
        self._radii = np.array([foot.radius for foot in feet])
        self.place(robot.home)
        places = self.kinematics.frames.position[self._frames, :2]
        self._places = (places - places.mean(axis=0)) * (len(feet) > 2, 1)
        for place, foot in zip(self._places, feet, strict=True):  # no leg leans inward by much
            line = [self._origin(joint.name)[1] for joint in joints_above(description, foot.link)]
            place[1] = max([place[1], *(_NARROWEST * (np.array(line) - places[:, 1].mean()))], key=abs)
        hips = [joint for joint in description.joints if self.moved[tree.velocity_indices([joint.name])[0]]]
        self.length = self.height + max((self._origin(joint.name)[2] for joint in hips), default=0.0)
        limited = [joint for joint in hips if joint.limits]
        self._limited = tree.position_indices([joint.name for joint in limited])
        self._limited_v = tree.velocity_indices([joint.name for joint in limited])
        lower, upper = np.reshape([joint.limits for joint in limited], (-1, 2)).T
        margin = _MARGIN * np.minimum(upper - lower, np.pi)
        self._lower, self._upper = lower + margin, upper - margin
        self._scales = np.ones(tree.model.nv)
        self._scales[tree.velocity_indices([j.name for j in hips if j.kind == "prismatic"])] = 0.2 * self.length

    @property
    def height(self) -> float:
        """Of the base above the soles."""
        return float(np.mean(self._radii - self.kinematics.frames.position[self._frames, 2]))

    def place(self, q: Array) -> None:
        self.kinematics.q[:] = q
        self.kinematics.place()

    def is_balanced(self) -> bool:
        errors, _ = self._errors(self.height)
        return bool(np.abs(errors).max() < _OFF_CENTRE)

    def bend_knees(self) -> None:
        """A knee is the pitch hinge nearest to the middle of its leg. It bends to where it has room, else forward."""
        tree, q = self.tree, self.kinematics.q.copy()
        for frame, foot in zip(self._frames, tree.description.contacts, strict=True):
            pitching = {
                joint: turn
                for joint in joints_above(tree.description, foot.link)
                if joint.kind == "revolute" and self.moved[at := tree.velocity_indices([joint.name])[0]]
                if abs(turn := self.kinematics.frames.jacobian[frame, 4, at]) > 0.7
            }
            if len(pitching) < 2:
                continue
            hip, sole = self._origin(next(iter(pitching)).name), self.kinematics.frames.position[frame]
            knee = min(pitching, key=lambda joint: abs(self._origin(joint.name)[2] - (hip[2] + sole[2]) / 2))
            if np.linalg.norm(np.cross(sole - hip, self._origin(knee.name) - hip)) > 0.05 * self.length**2:
                continue
            at, (lower, upper) = tree.position_indices([knee.name])[0], knee.limits or (-np.pi, np.pi)
            room = (upper - q[at]) - (q[at] - lower)
            q[at] += _KNEE_SEED * np.sign(room if abs(room) > 0.5 else pitching[knee])
        q[self._limited] = np.clip(q[self._limited], self._lower, self._upper)
        self.place(q)

    def travel(self, step: float, goal: float) -> float:
        """Change the height in steps until the goal, or until the legs can go no further. Returns where it ends."""
        for _ in range(round(1 / _HEIGHT_STEP)):
            is_last = (goal - self.height) / step <= 1.0
            if not self.reach(goal if is_last else self.height + step) or is_last:
                break
        return self.height

    def reach(self, height: float) -> bool:
        """By Gauss-Newton steps within the limits. If that fails, the posture stays as it was."""
        kinematics, before = self.kinematics, self.kinematics.q.copy()
        for _ in range(_ITERATIONS):
            errors, jacobian = self._errors(height)
            step = self._step_within_limits(errors, jacobian * self._scales)
            self.place(pin.integrate(self.tree.model, kinematics.q, step))
            if np.abs(step / self._scales).max() < 1e-4:
                break
        if np.abs(self._errors(height)[0][: len(kinematics.loops.gap) + len(self._frames)]).max() < _REACHED:
            return True
        self.place(before)
        return False

    def _step_within_limits(self, errors: Array, jacobian: Array) -> Array:
        free, q = self.moved.copy(), self.kinematics.q[self._limited]
        step = np.zeros(len(free))
        for _ in range(3):  # each pass holds the joints that the last one drove into a limit
            rows = jacobian[:, free]
            step[:] = 0.0
            damping = (_DAMPING + 0.1 * min(float(errors @ errors), 0.01)) * np.eye(rows.shape[1])
            step[free] = np.linalg.solve(rows.T @ rows + damping, -rows.T @ errors)
            rates = step[self._limited_v]
            blocked = ((q <= self._lower) & (rates < 0)) | ((q >= self._upper) & (rates > 0))
            if not blocked.any():
                break
            free[self._limited_v[blocked]] = False
        step *= self._scales / max(1.0, np.abs(step).max() / _LONGEST_STEP)
        step[self._limited_v] = np.clip(q + step[self._limited_v], self._lower, self._upper) - q
        return step

    def _errors(self, height: float) -> tuple[Array, Array]:
        """With their Jacobian: the loops, the feet's heights, their places under the CoM, and the soles' attitudes."""
        kinematics, model, scale = self.kinematics, self.tree.model, 1 / self.length
        frames, loops = kinematics.frames, kinematics.loops
        com_jacobian = pin.jacobianCenterOfMass(model, self._data, kinematics.q)
        position, jacobian = frames.position[self._frames], frames.jacobian[self._frames]
        away = position[:, :2] - self._com()[:2] - self._places
        away_jacobian = jacobian[:, :2] - self._moving_share() * com_jacobian[:2]
        parts = [
            (_LOOP_WEIGHT * scale, loops.gap, loops.jacobian),
            (scale, position[:, 2] - self._radii + height, jacobian[:, 2]),
            (scale, away[:, 0], away_jacobian[:, 0]),
            (_WISH * scale, away[:, 1], away_jacobian[:, 1]),
        ]
        for frame, foot in zip(self._frames, self.tree.description.contacts, strict=True):
            if foot.half_size:
                weights = np.array([1.0 if foot.half_size[1] else _WISH, 1.0, _WISH])
                parts.append(
                    (1.0, weights * pin.log3(frames.rotation[frame]), frames.jacobian[frame, 3:] * weights[:, None])
                )
        errors, rows = ([weight * part[k] for weight, *part in parts] for k in (0, 1))
        return np.concatenate(errors), np.concatenate(rows)

    def _moving_share(self) -> float:
        """Pinocchio's CoM leaves out a fixed base."""
        return 1 - self.tree.description.links[0].mass / sum(link.mass for link in self.tree.description.links)

    def _com(self) -> Array:
        share = self._moving_share()
        return share * self._data.com[0] + (1 - share) * np.array(self.tree.description.links[0].com)

    def _origin(self, joint: str) -> Array:
        return self.kinematics.placement(self.tree.joint_ids[joint]).translation
