"""The posture nearest to the home guess at which the loops close within the joints' limits."""

import math

import numpy as np
import pinocchio as pin
from scipy.sparse.csgraph import connected_components

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, Flags
from mft_wbc.model._description import RobotDescription
from mft_wbc.model._kinematics import Kinematics
from mft_wbc.model._robot import close_loops
from mft_wbc.model._tree import Tree
from mft_wbc.model.loading._draft import Draft

_SLACK, _NEAR = 1e-6, 1.0
_STARTS, _ITERATIONS = 24, 60


def assemble(draft: Draft, description: RobotDescription) -> dict[str, pin.SE3]:
    """Writes the home positions into the draft, and returns each link's pose there, with the base at the origin."""
    solver = _Solver(description)
    tree, home = solver.tree, solver.guess.copy()

    def entries(names: list[str]) -> Flags:
        return np.isin(np.arange(tree.model.nv), tree.velocity_indices(names))

    passive = entries([name for name in draft.joints if name not in draft.motors])
    unposed = entries([name for name in draft.motors if name not in draft.posed])
    stages = passive & (tree.per_velocity("stiffness") == 0), passive, passive | unposed
    spans = tree.spans()
    count, groups = connected_components(spans @ spans.T) if len(spans) else (0, np.zeros(0))
    for group in range(count):
        rows, span = groups[solver.kinematics.loop_of_row] == group, spans[groups == group].any(axis=0)
        choices = [stage & span for k, stage in enumerate(stages) if not k or ((stage ^ stages[k - 1]) & span).any()]
        home[span] = solver.close(rows, choices)[span]
    for joint in description.joints:
        values = home[at := tree.velocity_indices([joint.name])]
        draft.joints[joint.name] |= {"home_turn": tuple(values)} if joint.kind == "ball" else {"home": values[0]}
        if joint.name in draft.motors and abs(values[0] - joint.home) > _SLACK:
            draft.warn("motors were moved from the file's posture to close the loops (set robot.home)", joint.name)
        if ((values < solver.lower[at] - _SLACK) | (values > solver.upper[at] + _SLACK)).any():
            draft.warn("the home posture is outside the joint's limits", joint.name)
    solver.place(home)
    return {link: solver.kinematics.placement(index) for link, index in tree.link_ids.items()}


class _Solver:
    """Postures are vectors like v, measured from q = 0."""

    def __init__(self, description: RobotDescription) -> None:
        self.tree = tree = Tree(description)
        self.kinematics, self._zero = Kinematics(tree), pin.neutral(tree.model)
        self.guess, self._reach = np.zeros((2, tree.model.nv))
        self.lower, self.upper = np.full(tree.model.nv, -np.inf), np.full(tree.model.nv, np.inf)
        self._hinges = np.zeros(tree.model.nv, dtype=bool)
        for joint in description.joints:
            at = tree.velocity_indices([joint.name])
            self.guess[at] = joint.home_turn if joint.kind == "ball" else joint.home
            self.lower[at], self.upper[at] = joint.limits or (-np.inf, np.inf)
            self._reach[at] = 0.1 if joint.kind == "prismatic" else math.pi
            is_geared = any(joint.name in coupling.joints for coupling in description.couplings)
            self._hinges[at] = joint.kind == "revolute" and not is_geared  # a whole turn changes nothing

    def place(self, posture: Array) -> None:
        self.kinematics.q[:] = pin.integrate(self.tree.model, self._zero, posture)
        self.kinematics.place()

    def close(self, rows: Flags, choices: list[Flags]) -> Array:
        """Each choice of joints to move is tried only where those before it failed."""
        random, least, worst, blocked = np.random.default_rng(0), math.inf, 0, None
        for moved in choices:
            found: list[tuple[float, Array]] = []
            for attempt in range(_STARTS):
                start = self.guess + moved * self._reach * random.uniform(-1, 1, len(moved)) * attempt / _STARTS
                posture, gap, closed = self._descend(start, rows, moved)
                outside = moved & ((posture < self.lower - _SLACK) | (posture > self.upper + _SLACK))
                if not closed:
                    least, worst = min((least, worst), (gap.max(), int(gap.argmax())))
                elif outside.any():
                    blocked = blocked or next(
                        name for name in self.tree.joint_ids if outside[self.tree.velocity_indices([name])].any()
                    )
                    worst = int(rows.argmax())
                elif not attempt and np.abs(posture - self.guess).max() < _NEAR:
                    return posture
                else:
                    found.append((round(float(np.linalg.norm(posture - self.guess)), 6), posture))
            if found:
                return min(found, key=lambda item: item[0])[1]
        name = self.kinematics.loop_names[self.kinematics.loop_of_row[worst]]
        if blocked:
            raise InputError(f"loop '{name}' closes only outside the limits of joint '{blocked}'")
        raise InputError(f"loop '{name}' cannot close at the joints' home positions: {least:.3g} m or rad is left")

    def _descend(self, posture: Array, rows: Flags, moved: Flags) -> tuple[Array, Array, bool]:
        """Returns the posture, the size of each row's gap, and whether the loops closed."""
        model, kinematics = self.tree.model, self.kinematics
        self.place(posture)
        closed = close_loops(model, kinematics, np.flatnonzero(moved), _ITERATIONS, np.flatnonzero(rows))
        gaps = np.abs(kinematics.loops.gap) * rows
        posture = np.where(moved, pin.difference(model, self._zero, kinematics.q), posture)
        middle = self.guess.copy()
        limited = np.isfinite(self.lower) & (self.upper - self.lower < math.tau)
        middle[limited] = (self.lower[limited] + self.upper[limited]) / 2
        return posture - math.tau * np.round((posture - middle) / math.tau) * (self._hinges & moved), gaps, closed
