"""Each motor's chain: which passive joints it has, what kind of wrench they pass on, and where it ends.

A chain runs from the mount through its motor to a platform. Where there is none, as in a single loop, it runs on for as
long as some wrench works on the motor and on no passive joint: to a four-bar's rocker, or over a five-bar's ankle.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mft_wbc.errors import InputError
from mft_wbc.kernels import Array, indices
from mft_wbc.model._description import Limb
from mft_wbc.model._kinematics import FIRST_CONTACT, Kinematics
from mft_wbc.model._mechanism import Mechanism, Pair, Path
from mft_wbc.model._screws import AFTER, BEFORE, COUPLE, FIRST, FORCE, LAST, SCREW, Chains
from mft_wbc.model._tree import Tree

TOLERANCE = 1e-4
"""In rad, or as a share of the limb's size: axes that miss by less are taken to meet."""
_PARTS = {FORCE: slice(0, 3), COUPLE: slice(3, 6), SCREW: slice(0, 6)}
_MAX_PATHS = 2000


class _Centre(NamedTuple):
    """Consecutive passive joints whose axes meet in a point, such as a universal joint, or else a single one."""

    pairs: list[Pair]
    point: Array
    axes: int
    """How many independent ones pass through the point; none for a prismatic joint."""
    after_motor: bool


class Chain(NamedTuple):
    motor: str
    mechanism: Mechanism
    path: Path
    centres: list[_Centre]
    anchor: _Centre
    kind: int
    rank: int
    wrench: Array


def undefined_index(limb: Limb, reason: str) -> InputError:
    return InputError(f"limb '{limb.name}' has no defined index: {reason}")


class ChainFinder:
    """Works at the posture that ``kinematics`` is in, which must be no special one.

    ``still`` names the joints that the motors do not move, such as one that only frees a planar loop from its plane.
    """

    def __init__(self, limb: Limb, tree: Tree, kinematics: Kinematics, still: Collection[str], size: float) -> None:
        self._limb, self._tree, self._still, self._size = limb, tree, still, size
        self._twists, self._positions = kinematics.joints.twists.copy(), kinematics.frames.position.copy()
        self._placements = kinematics.joints.placements.copy()
        self._first_loop, self._budget = FIRST_CONTACT + len(tree.description.contacts), _MAX_PATHS

    def find(self, mechanism: Mechanism, motor: str) -> Chain:
        approaches = [
            step
            for pair in mechanism.pairs
            if self._is_motor(pair) and pair.name == motor
            for body in pair.bodies
            if (path := mechanism.shortest(body, [*filter(self._is_motor, mechanism.pairs), pair.beyond(body)]))
            for step in mechanism.steps(path)
            if step.pairs[-1] == pair and self._transmits(step)
        ]
        if not approaches:
            raise undefined_index(
                self._limb, f"no chain has '{motor}' as its only motor and passes a wrench on from it"
            )
        start, platforms = min(approaches, key=lambda path: len(self._centres(path))), mechanism.platforms()
        ends = list(self._ends(mechanism, start, platforms))
        ends = [path for path in ends if path.bodies[-1] in platforms] or ends
        chains = [chain for path in ends if (chain := self._chain(mechanism, path))]
        if not chains:
            raise undefined_index(
                self._limb, f"the passive joints in the chain of '{motor}' fix no unique transmission wrench"
            )
        if any(1 - abs(chain.wrench @ chains[0].wrench) > TOLERANCE**2 for chain in chains):
            raise undefined_index(self._limb, f"the chain of '{motor}' forks, so it has no unique transmission wrench")
        return min(chains, key=lambda chain: len(chain.path.pairs))

    def table(self, chains: Sequence[Chain]) -> Chains:
        """The chains in the kernel's form."""
        rows, tree = [self._marked(chain) for chain in chains], self._tree
        passive = np.zeros((2, len(chains), max(map(len, rows), default=0)), dtype=np.int64)
        moves_output = np.zeros((len(chains), tree.model.nv), dtype=bool)
        for k, (chain, row) in enumerate(zip(chains, rows, strict=True)):
            passive[:, k, : len(row)] = np.transpose(row)
            own = tree.velocity_indices([joint.name for joint in chain.mechanism.joints])
            moves_output[k, own] = tree.moves(chain.path.bodies[-1])[own]
        carriers = [self._carrier(chain.anchor.pairs[0]) for chain in chains]
        frames = self._placements[carriers]
        return Chains(
            motor=indices([self._limb.joints.index(chain.motor) for chain in chains]),
            kind=indices([chain.kind for chain in chains]),
            freedoms=indices([len(row) for row in rows]),
            rank=indices([chain.rank for chain in chains]),
            anchor_joint=indices(carriers),
            anchor=np.array(
                [f[:3] @ (chain.anchor.point - f[3]) for f, chain in zip(frames, chains, strict=True)]
            ).reshape(-1, 3),
            passive=passive[0],
            marks=passive[1],
            moves_output=moves_output,
        )

    def outlet(self, chain: Chain) -> Array:
        """The joint centre at which the chain hands its wrench to the output."""
        return (self._pivots(chain.centres) or [chain.anchor])[-1].point

    def _ends(self, mechanism: Mechanism, path: Path, platforms: set[str]) -> Iterator[Path]:
        self._budget -= 1
        if self._budget < 0:
            raise undefined_index(self._limb, "its loops are too interwoven to be split into chains")
        arrived = path.bodies[-1] in platforms and self._chain(mechanism, path)
        steps = [] if arrived else [step for step in mechanism.steps(path) if not self._is_motor(step.pairs[-1])]
        if not (steps := list(filter(self._transmits, steps))):
            yield path
        for step in steps:
            yield from self._ends(mechanism, step, platforms)

    def _chain(self, mechanism: Mechanism, path: Path) -> Chain | None:
        """A pure force if one will do, else a pure couple, else the only wrench there is."""
        if not (centres := self._centres(path)):
            return None
        anchor = max(reversed(self._pivots(centres) or centres), key=lambda centre: centre.axes)
        passive, motor = self._split(path, anchor.point)
        for kind, part in _PARTS.items():
            rank, wrench = _rank(passive[:, part]), np.zeros(6)
            free = np.linalg.svd(passive[:, part])[2][rank:]
            wrench[part] = free.T @ free @ motor[part]
            if (length := np.linalg.norm(wrench)) > TOLERANCE:
                swivels = len([centre for centre in centres if self._moves(centre)]) < 2 and anchor.axes > 0
                if {FORCE: swivels, COUPLE: rank < 2, SCREW: rank < 5}[kind]:
                    return None
                name = next(filter(self._is_motor, path.pairs)).name
                return Chain(name, mechanism, path, centres, anchor, kind, rank, wrench / length)
        return None

    def _transmits(self, path: Path) -> bool:
        passive, motor = self._split(path, self._origin(path.pairs[0]))
        return _rank(np.r_[passive, [motor]]) > _rank(passive)

    def _centres(self, path: Path) -> list[_Centre]:
        centres, after_motor = list[_Centre](), False
        for pair in path.pairs:
            if self._is_motor(pair):
                after_motor = True
            elif centres and centres[-1].after_motor == after_motor and (met := self._meet([*centres[-1].pairs, pair])):
                centres[-1] = _Centre([*centres[-1].pairs, pair], *met, after_motor)
            else:
                centres.append(_Centre([pair], *(self._meet([pair]) or (self._origin(pair), 0)), after_motor))
        return centres

    def _meet(self, pairs: list[Pair]) -> tuple[Array, int] | None:
        """A point that none of the pairs moves, and the number of axes through it."""
        origin = self._origin(pairs[0])
        twists = self._at(pairs, origin)
        system, velocities = (
            np.concatenate([np.cross(np.eye(3), spin) for spin in twists[:, 3:]]),
            twists[:, :3].ravel(),
        )
        shift = np.linalg.lstsq(system, -velocities, rcond=TOLERANCE)[0]
        if np.abs(system @ shift + velocities).max() > TOLERANCE:
            return None
        return origin + self._size * shift, _rank(twists[:, 3:])

    def _marked(self, chain: Chain) -> list[tuple[int, int]]:
        pivots = self._pivots(chain.centres)
        before, after = ([centre for centre in pivots if centre.after_motor == side] for side in (False, True))
        chosen = {FIRST: pivots[:1], BEFORE: before[-1:], AFTER: after[:1], LAST: pivots[-1:]}
        return [
            (entry, sum(mark for mark, marked in chosen.items() if any(centre is other for other in marked)))
            for centre in chain.centres
            for pair in centre.pairs
            for entry in self._entries(pair)
        ]

    def _pivots(self, centres: list[_Centre]) -> list[_Centre]:
        return [centre for centre in centres if centre.axes and self._moves(centre)]

    def _moves(self, centre: _Centre) -> bool:
        return any(pair.loop is not None or pair.name not in self._still for pair in centre.pairs)

    def _is_motor(self, pair: Pair) -> bool:
        return pair.loop is None and pair.name in self._limb.joints

    def _split(self, path: Path, point: Array) -> tuple[Array, Array]:
        """A path's passive twists and its motor's."""
        passive = [pair for pair in path.pairs if not self._is_motor(pair)]
        return self._at(passive, point), self._at(list(filter(self._is_motor, path.pairs)), point)[0]

    def _at(self, pairs: Sequence[Pair], point: Array) -> Array:
        """Unit twists at a point, with the limb's size as the unit of length."""
        rows = [np.zeros((0, 6))]
        for pair in pairs:
            ball = np.c_[np.cross(self._origin(pair), np.eye(3)), np.eye(3)]
            rows.append(self._twists[self._entries(pair)] if pair.loop is None else ball)
        linear, spin = np.hsplit(np.concatenate(rows), 2)
        scale = np.where(spin.any(axis=1, keepdims=True), self._size, 1.0)
        return np.c_[(linear + np.cross(spin, point)) / scale, spin]

    def _entries(self, pair: Pair) -> list[int]:
        if pair.loop is None:
            return self._tree.velocity_indices([pair.name]).tolist()
        return [-1 - 3 * (self._first_loop + 2 * pair.loop) - axis for axis in range(3)]

    def _carrier(self, pair: Pair) -> int:
        tree = self._tree
        return (
            tree.joint_ids[pair.name] if pair.loop is None else tree.link_ids[tree.description.loops[pair.loop].link_a]
        )

    def _origin(self, pair: Pair) -> Array:
        if pair.loop is None:
            return self._placements[self._carrier(pair), 3]
        return self._positions[self._first_loop + 2 * pair.loop]


def _rank(matrix: Array) -> int:
    return int(np.linalg.matrix_rank(matrix, TOLERANCE)) if matrix.size else 0
