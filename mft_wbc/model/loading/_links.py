"""Links from the parts that fixed joints hold together."""

import numpy as np
import pinocchio as pin

from mft_wbc.errors import InputError
from mft_wbc.model._description import Link, Shape
from mft_wbc.model.loading._draft import Draft, Part

_MASSLESS = 1e-7
"""Exporters mark a bare frame with a mass such as 1e-9 kg."""
_LEAST_GYRATION = 1e-4
_STICK_RADIUS = 0.01


def build_links(draft: Draft, from_shapes: bool) -> list[Link]:
    parts: dict[str, list[Part]] = {name: [] for name in (draft.root, *(j["child"] for j in draft.joints.values()))}
    for part in draft.parts:
        parts[part.frame.link].append(part)
    return [_link(draft, name, members, from_shapes) for name, members in parts.items()]


def _link(draft: Draft, name: str, parts: list[Part], from_shapes: bool) -> Link:
    shapes = tuple(solid.shape(part.frame.pose) for part in parts for solid in part.solids) or _sticks(draft, name)
    if sum(part.mass for part in parts) < _MASSLESS:
        return Link(name=name, mass=0.0, inertia=(0.0, 0.0, 0.0), shapes=shapes)
    total = pin.Inertia.Zero()
    for part in parts:
        if part.mass:
            total += part.frame.pose.act(_inertia(draft, part, from_shapes))
    matrix, least = total.inertia, total.mass * _LEAST_GYRATION**2
    moments = np.linalg.eigvalsh(matrix)
    if moments[0] < -least:
        raise InputError(f"the inertia of link '{name}' is not positive definite")
    if moments[0] < 1e-6 * least:
        draft.warn("a point mass is given the inertia of a 0.1 mm body", name)
        matrix = matrix + 2 * least * np.eye(3)
    elif moments[0] + moments[1] < 0.999 * moments[2]:
        draft.warn("no body can have this inertia, with one moment above the sum of the others", name)
    inertia, products = tuple(matrix.diagonal()), tuple(matrix[np.triu_indices(3, 1)])
    return Link(
        name=name, mass=total.mass, com=tuple(total.lever), inertia=inertia, inertia_products=products, shapes=shapes
    )


def _inertia(draft: Draft, part: Part, from_shapes: bool) -> pin.Inertia:
    if from_shapes and part.solids:
        solid = sum((solid.inertia() for solid in part.solids), pin.Inertia.Zero())
        return pin.Inertia(part.mass, solid.lever, solid.inertia * part.mass / solid.mass)
    if np.array_equal(part.inertia, np.eye(3)):
        if from_shapes:
            draft.warn("a placeholder inertia with no collision primitive is taken as a point mass", part.name)
            return pin.Inertia(part.mass, part.com, np.zeros((3, 3)))
        draft.warn("inertias of 1 kg·m² look like placeholders (see robot.inertias)", part.name)
    inertia = pin.Inertia(part.mass, part.com, np.zeros((3, 3)))
    inertia.inertia = (part.inertia + part.inertia.T) / 2  # the constructor would refuse a wrong one with no name
    return inertia


def _sticks(draft: Draft, link: str) -> tuple[Shape, ...]:
    """From the link's joint to each joint and loop end that it carries, or through its CoM."""
    ends = [joint["placement"].position for joint in draft.joints.values() if joint["parent"] == link]
    ends += [loop.placement_a.position for loop in draft.loops if loop.link_a == link]
    ends += [loop.placement_b.position for loop in draft.loops if loop.link_b == link]
    ends = ends or [2 * part.frame.pose.act(part.com) for part in draft.parts if part.name == link]
    return tuple(
        Shape(start=(0.0, 0.0, 0.0), end=tuple(np.round(end, 6)), radius=_STICK_RADIUS)
        for end in ends
        if np.linalg.norm(end) > 1e-3
    )
