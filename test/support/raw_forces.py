"""Support areas by SciPy's LP on the raw corner forces, with pyramids as inequalities; and random stances."""

import itertools

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from mft_wbc.feasibility import Stance

TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class RawForces:
    """Forces are in units of the weight, and moments are about the CoM."""

    def __init__(self, stance):
        self.com, blocks, grasp, limits, bounds = np.array(stance.com), [], [], [], []
        for contact in stance.contacts:
            rotation = Rotation.from_euler("xyz", contact.rpy).as_matrix()
            apothem = contact.friction * (np.cos(np.pi / stance.sides) if stance.pyramid == "inner" else 1)
            angles = 2 * np.pi * np.arange(stance.sides) / stance.sides
            pyramid = np.r_[np.c_[np.cos(angles), np.sin(angles), np.full(stance.sides, -apothem)], [[0, 0, -1]]]
            corners = list(itertools.product(*((-h, h) for h in contact.half_size))) if contact.half_size else [(0, 0)]
            for corner in corners:
                blocks.append(pyramid @ rotation.T)
                grasp.append(
                    np.r_[np.eye(3), np.cross(contact.position - self.com + rotation[:, :2] @ corner, np.eye(3)).T]
                )
            rows = np.reshape(contact.force_limits, (-1, 4))
            limits.append(np.tile(rows[:, :3], len(corners)))
            bounds += list(rows[:, 3] / (9.81 * stance.mass))
        self.grasp, self.rows = np.concatenate(grasp, axis=1), np.r_[block_diag(*blocks), block_diag(*limits)]
        self.bounds = np.r_[np.zeros(len(self.rows) - len(bounds)), bounds]

    def solve(self, on_wrench, values, cost=(0,) * 6):
        return linprog(
            -(cost @ self.grasp), self.rows, self.bounds, on_wrench @ self.grasp, values, (None, None), options=TIGHT
        )

    def allows(self, kind, point, height, normal=(0, 0, 1)):
        """``point`` is in the world."""
        arm = np.r_[point[:2], height] - self.com if len(point) == 2 else point - self.com
        if kind == "static":
            return self.solve(np.eye(6), [0, 0, 1, *np.cross(arm, [0, 0, 1])]).status == 0
        if kind == "pendular":
            return self.solve(np.eye(6), [*arm / arm[2], 0, 0, 0]).status == 0
        tilting = np.cross(normal, np.eye(3)).T @ np.c_[-np.cross(arm, np.eye(3)).T, np.eye(3)]
        size = 1e-3 if self.bounds.any() else 1.0
        return any(
            self.solve(np.r_[tilting, [[*normal, 0, 0, 0]]], [0, 0, 0, sign * size]).status == 0 for sign in (1, -1)
        )

    def reach(self, kind, direction, height):
        """The support function of the pendular or static area: −inf if empty, inf if unbounded."""
        dx, dy = direction
        rows, cost = (
            ([2, 0, 1, 5], [0, 0, 0, dy, -dx, 0])
            if kind == "static"
            else ([2, 3, 4, 5], (height - self.com[2]) * np.r_[dx, dy, 0, 0, 0, 0])
        )
        if self.solve(np.eye(6)[rows], [1, 0, 0, 0]).status == 2:
            return -np.inf
        result = self.solve(np.eye(6)[rows], [1, 0, 0, 0], np.array(cost))
        return self.com[:2] @ direction - result.fun if result.status == 0 else np.inf


def random_stance(random, tidy=False):
    """``tidy`` rounds everything to a coarse grid, which makes ties and degenerate cases common."""
    contacts = []
    for _ in range(random.integers(1, 6)):
        position, rpy = random.uniform(-0.5, 0.5, 3), random.normal(size=3) * random.choice([0.0, 0.3, 0.3, 1.5])
        contact = {"position": position, "rpy": rpy, "friction": random.uniform(0.1, 1.2)}
        if tidy:
            contact = {
                "position": np.round(position * 3) / 4,
                "rpy": np.round(rpy) * np.pi / 2,
                "friction": random.choice([0, 0.5, 2**0.5]),
            }
        if random.random() < 0.6:
            contact["half_size"] = random.choice([0, 0.125], 2) if tidy else random.uniform(0.02, 0.15, 2)
        contacts.append(contact)
    com = (0.0, 0.0, 1.0) if tidy else (*random.normal(0, 0.15, 2), 0.9)
    shape = {"sides": int(random.choice([3, 4, 4, 7])), "pyramid": str(random.choice(["inner", "outer"]))}
    return Stance(mass=10 ** random.uniform(-1, 3), com=com, contacts=contacts, **shape)


def moved(stance, shift):
    contacts = [
        contact.model_copy(update={"position": tuple(np.add(contact.position, shift))}) for contact in stance.contacts
    ]
    return stance.model_copy(update={"com": tuple(np.add(stance.com, shift)), "contacts": tuple(contacts)})
