"""The parallel mechanisms of a robot, as graphs: rigid bodies, and the kinematic pairs between them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from mft_wbc.model._description import Joint, RobotDescription


class Pair(NamedTuple):
    """A joint of the tree, or a point loop, which acts as a ball joint. ``loop`` is then its index."""

    name: str
    bodies: tuple[str, str]
    loop: int | None = None

    def beyond(self, body: str) -> str:
        first, second = self.bodies
        return second if body == first else first


class Path(NamedTuple):
    """From the mount, with no body twice."""

    bodies: tuple[str, ...]
    pairs: tuple[Pair, ...] = ()


@dataclass(frozen=True)
class Mechanism:
    """Loops that share joints. Links joined by a weld or a held spring are one body, named after one of them.

    Attributes:
        mount: The body that carries it.
        joints: Its joints of the tree, held ones included.
        body_of: The body of each of its links.
    """

    mount: str
    joints: tuple[Joint, ...]
    pairs: tuple[Pair, ...]
    body_of: dict[str, str]

    def steps(self, path: Path) -> Iterator[Path]:
        """Each way to go one pair further."""
        for pair in self.pairs:
            if path.bodies[-1] in pair.bodies and (body := pair.beyond(path.bodies[-1])) not in path.bodies:
                yield Path((*path.bodies, body), (*path.pairs, pair))

    def shortest(self, goal: str, avoided: Collection[str | Pair]) -> Path | None:
        """To a body, by none of the ``avoided`` bodies and pairs."""
        paths, seen = [Path((self.mount,))], set(avoided)
        for path in paths:
            if path.bodies[-1] == goal:
                return path
            for step in self.steps(path):
                if step.bodies[-1] not in seen and step.pairs[-1] not in seen:
                    seen.add(step.bodies[-1])
                    paths.append(step)
        return None

    def platforms(self) -> set[str]:
        """The bodies at which three or more separate chains from the mount meet."""
        found = set()
        for body in set(self.body_of.values()) - {self.mount}:
            used: set[str | Pair] = set()
            for _ in range(3):
                if (path := self.shortest(body, used)) is None:
                    break
                used.update(path.bodies[1:-1], path.pairs)
            else:
                found.add(body)
        return found


def joints_above(description: RobotDescription, link: str) -> list[Joint]:
    """The joints of the tree from the base to a link."""
    carriers, joints = {joint.child: joint for joint in description.joints}, list[Joint]()
    while link in carriers:
        joints.insert(0, carriers[link])
        link = joints[0].parent
    return joints


def mechanisms(description: RobotDescription, held: Collection[str]) -> list[Mechanism]:
    """Every mechanism, with the ``held`` joints taken as rigid. Gears alone make none: their ratio never changes."""
    groups: list[tuple[set[str], set[int]]] = []
    ties = [(set(coupling.joints), set[int]()) for coupling in description.couplings]
    for index, loop in enumerate(description.loops):
        a, b = ({joint.name for joint in joints_above(description, link)} for link in (loop.link_a, loop.link_b))
        ties.append((a ^ b, {index}))
    for names, loops in ties:
        for group in [group for group in groups if group[0] & names]:
            groups.remove(group)
            names, loops = names | group[0], loops | group[1]
        groups.append((names, loops))
    return [_mechanism(description, names, sorted(loops), held) for names, loops in groups if names and loops]


def _mechanism(description: RobotDescription, names: set[str], loops: list[int], held: Collection[str]) -> Mechanism:
    joints = tuple(joint for joint in description.joints if joint.name in names)
    ties = [(Pair(joint.name, (joint.parent, joint.child)), joint.name in held) for joint in joints]
    for index in loops:
        loop = description.loops[index]
        ties.append((Pair(loop.name, (loop.link_a, loop.link_b), index), loop.kind == "weld"))
    body_of = {link: link for pair, _ in ties for link in pair.bodies}
    for pair, rigid in ties:
        if rigid:
            kept, dropped = (body_of[link] for link in pair.bodies)
            body_of = {link: kept if body == dropped else body for link, body in body_of.items()}
    pairs = (pair._replace(bodies=(body_of[pair.bodies[0]], body_of[pair.bodies[1]])) for pair, _ in ties)
    return Mechanism(body_of[joints[0].parent], joints, tuple(p for p in pairs if len(set(p.bodies)) == 2), body_of)
