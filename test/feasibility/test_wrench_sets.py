import itertools

import humanoids
import mujoco
import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from support.oracle import Oracle
from support.robots import biped, changed, random_state, strider

from mft_wbc.errors import InputError
from mft_wbc.feasibility import RobotStance, force_polytope
from mft_wbc.model import Robot
from mft_wbc.model._limb import posture_with_feet


class RawDynamics:
    """An LP over q̈, torques, loop forces and the raw point forces, on MuJoCo's terms."""

    def __init__(self, stance, q, v, friction, limits, opening=()):
        robot, self.axes = stance.robot, [0, 2, 4] if stance.robot.layout.planar else slice(None)
        self.oracle = oracle = Oracle(robot, q, v)
        com, rows, drifts, cones, grasp, lifts = oracle.data.subtree_com[1], [], [], [], [], []
        for point in stance._points:
            contact = robot.description.contacts[point.contact]
            site = oracle.data.site(f"{contact.name}/contact")
            frame = site.xmat.reshape(3, 3) if contact.half_size else np.eye(3)
            jacobian, drift = (
                terms[:3] for terms in oracle.point(point.position, oracle.model.site(site.name).bodyid[0])
            )
            if not contact.half_size:  # rolling
                spin = oracle.site(site.name)[1][3:] @ v
                drift = drift - np.cross(spin, np.cross(spin, point.position - site.xpos))
            if point.name in opening:
                lifts.append((frame[:, 2] @ jacobian, frame[:, 2] @ drift))
                continue
            mu = friction / (1 if robot.layout.planar else np.sqrt(2))
            rows.append(jacobian)
            drifts.append(drift)
            cones.append(np.array([[1, 0, -mu], [-1, 0, -mu], [0, 1, -mu], [0, -1, -mu]]) @ frame.T)
            grasp.append(np.r_[np.eye(3), np.cross(point.position - com, np.eye(3)).T])
        loops = oracle.loops() if robot.description.loops else (np.zeros((0, robot.nv)), np.zeros(0))
        self.held, self.drift = np.concatenate([*rows, loops[0]]), np.concatenate([*drifts, loops[1]])
        self.select, self.forces = np.eye(robot.nv)[:, robot.layout.driven_v], 3 * len(rows)
        self.dynamics = np.block(
            [
                [oracle.mass, -self.select, -self.held.T],
                [self.held, np.zeros((len(self.held), len(limits) + len(self.held)))],
            ]
        )
        before, after = robot.nv + len(limits), len(loops[1])
        self.wrench = np.pad(np.concatenate(grasp, axis=1), ((0, 0), (before, after)))[self.axes]
        self.rows = np.r_[
            np.pad(block_diag(*cones), ((0, 0), (before, after))),
            np.reshape(
                [np.pad(-row, (0, len(limits) + len(self.held))) for row, _ in lifts], (-1, self.wrench.shape[1])
            ),
        ]
        self.room = np.r_[np.zeros(4 * len(rows)), [drift for _, drift in lifts]]
        self.bounds = (
            [(None, None)] * robot.nv + [(-limit, limit) for limit in limits] + [(None, None)] * len(self.held)
        )

    def solve(self, wrench=None, cost=None):
        equal, values = self.dynamics, np.r_[-self.oracle.bias, -self.drift]
        if wrench is not None:
            equal, values = np.r_[equal, self.wrench], np.r_[values, wrench]
        return linprog(
            np.zeros(equal.shape[1]) if cost is None else -cost @ self.wrench,
            self.rows,
            self.room,
            equal,
            values,
            self.bounds,
        )

    def forward(self, torques):
        """The contact wrench that the torques give, from the rate of change of MuJoCo's momentum."""
        oracle, nv = self.oracle, self.oracle.robot.nv
        system = np.block([[oracle.mass, self.held.T], [self.held, np.zeros((len(self.held),) * 2)]])
        acceleration = np.linalg.lstsq(system, np.r_[self.select @ torques - oracle.bias, -self.drift], rcond=1e-12)[0][
            :nv
        ]
        momenta, model, dt = [], oracle.model, 1e-6
        for time in (-dt, dt):
            data = mujoco.MjData(model)
            data.qpos[:], data.qvel[:] = (
                oracle.data.qpos,
                oracle.data.qvel + time * (oracle.to_mujoco @ acceleration + oracle.offset),
            )
            mujoco.mj_integratePos(model, data.qpos, oracle.data.qvel, time)
            mujoco.mj_forward(model, data)
            mujoco.mj_subtreeVel(model, data)
            momenta.append(np.r_[oracle.robot.mass * data.subtree_linvel[1], data.subtree_angmom[1]])
        return ((momenta[1] - momenta[0]) / (2 * dt) + [0, 0, 9.81 * oracle.robot.mass, 0, 0, 0])[self.axes]


def _case(name, seed=0):
    if name == "biped":
        robot = Robot(biped())
        return robot, *random_state(robot, np.random.default_rng(seed), spread=0.3), [40] * 4
    robot = {
        "stairs": humanoids.stair_climber,
        "exoskeleton": humanoids.exoskeleton,
        "strider": lambda: Robot(strider()),
    }[name]()
    limits = [0 if joint.endswith("ankle_roll") else 80 for joint in robot.actuator_names]
    return robot, robot.home, np.zeros(robot.nv), limits


def _both(name, opening=(), seed=0):
    robot, q, v, limits = _case(name, seed)
    stance = RobotStance(robot, q, v, friction=0.5, torque_limits=dict(zip(robot.actuator_names, limits, strict=True)))
    return stance, RawDynamics(stance, q, v, 0.5, limits, opening)


@pytest.mark.parametrize(
    ("name", "opening", "seed"),
    [
        *(("biped", (), seed) for seed in range(4)),
        ("biped", ("left",), 0),
        ("stairs", (), 0),
        ("stairs", ("trailing/heel",), 0),
        ("stairs", ("leading/heel", "leading/toe", "trailing/heel"), 0),
        ("exoskeleton", (), 0),
        ("strider", (), 0),
    ],
)
def test_the_exact_set_is_the_lps_and_forward_dynamics_reproduces_its_vertices(name, opening, seed):
    (stance, raw), random = _both(name, opening, seed), np.random.default_rng(seed)
    wrenches = stance.feasible_wrenches("exact", opening)
    polytope, size = wrenches.polytope(), 9.81 * stance.robot.mass
    centre = polytope.vertices.mean(axis=0)
    for direction in random.normal(size=(10, len(centre))):
        assert (polytope.vertices @ direction).max() == pytest.approx(-raw.solve(cost=direction).fun, abs=1e-5 * size)
        assert wrenches.farthest(direction) @ direction == pytest.approx(
            (polytope.vertices @ direction).max(), abs=1e-5 * size
        )
    for vertex in random.permutation(polytope.vertices)[:8]:
        inside, outside = (centre + share * (vertex - centre) for share in (1 - 1e-5, 1 + 1e-3))
        solution = raw.solve(inside)
        assert (solution.status, raw.solve(outside).status) == (0, 2)
        assert (wrenches.contains(inside), wrenches.contains(outside)) == (True, False)
        assert (polytope.A @ outside - polytope.b).max() > 0
        torques = solution.x[stance.robot.nv :][: len(stance.robot.actuator_names)]
        assert raw.forward(torques) == pytest.approx(vertex, abs=1e-3 * size)


@pytest.mark.parametrize("name", ["biped", "stairs"])
def test_the_coupled_awp_is_the_hull_of_forward_dynamics_at_the_torque_corners(name):
    stance, raw = _both(name)
    limits = _case(name)[3]
    corners = np.array(
        [raw.forward(np.multiply(signs, limits)) for signs in itertools.product((-1, 1), repeat=len(limits))]
    )
    polytope = stance.actuation_wrenches().polytope()
    assert polytope.volume() == pytest.approx(ConvexHull(corners).volume, rel=1e-5)
    assert max(np.linalg.norm(corners - vertex, axis=1).min() for vertex in polytope.vertices) < 0.01


def test_the_papers_fwp_is_the_awp_cut_by_the_cone_and_overstates_the_exact_set():
    stance, raw = _both("stairs")
    awp, fwp, exact = stance.actuation_wrenches(), stance.feasible_wrenches("vallinas"), stance.feasible_wrenches()
    assert all(fwp.margin(vertex) > -1e-3 for vertex in exact.polytope().vertices)
    assert exact.polytope().volume() < 0.95 * fwp.polytope().volume()
    for wrench in np.random.default_rng(0).normal([0, 700, 0], [300, 400, 150], (60, 3)):
        in_cone = linprog(np.zeros(raw.rows.shape[1]), raw.rows, raw.room, raw.wrench, wrench, (None, None)).status == 0
        assert fwp.contains(wrench) == (in_cone and awp.contains(wrench))


def test_the_margin_is_the_signed_one_norm_distance():
    wrenches = _both("stairs")[0].feasible_wrenches()
    polytope = wrenches.polytope()
    for wrench in np.random.default_rng(1).normal([0, 700, 0], [150, 200, 80], (40, 3)):
        expected = ((polytope.b - polytope.A @ wrench) / np.abs(polytope.A).max(axis=1)).min()
        if expected < 0:
            expected = -linprog(np.ones(6), np.c_[polytope.A, -polytope.A], polytope.b - polytope.A @ wrench).fun
        assert wrenches.margin(wrench) == pytest.approx(expected, abs=1e-4)


def test_the_union_holds_every_opening_that_the_lp_allows():
    stance = _both("stairs")[0]
    union = stance.all_feasible_wrenches()
    for count in range(4):
        for opening in itertools.combinations(stance.points, count):
            assert (opening in union.sets) == (_both("stairs", opening)[1].solve().status == 0)
    assert union.sets[("leading/toe", "leading/heel", "trailing/heel")].polytope().dimension == 2
    assert union.margin(union.sets[()].at_rest) > 0


def test_passive_ankles_leave_a_direction_unactuated_on_one_foot():
    robot = humanoids.exoskeleton()

    def unactuated(contacts, limits):
        return RobotStance(robot, contacts=contacts, torque_limits=limits).actuation_wrenches().flat_directions()

    assert [len(unactuated(["left"], limits)) for limits in (humanoids.PASSIVE_ANKLES, {})] == [1, 0]
    passive, driven = (unactuated(None, limits) for limits in (humanoids.PASSIVE_ANKLES, {}))
    assert abs(passive @ driven.T).item() == pytest.approx(1)
    stance, raw = _both("exoskeleton")
    assert passive @ (raw.forward(np.arange(10.0)) - raw.forward(np.zeros(10))) == pytest.approx(0, abs=1e-4)
    assert stance.feasible_wrenches("vallinas").contains(stance.feasible_wrenches().at_rest)


def test_a_closed_chain_legs_polygon_and_the_minkowski_sum():
    robot, q, v, _ = _case("biped")
    stance, oracle = RobotStance(robot, q, v, friction=0.5), Oracle(robot, q, v)
    legs = []
    for leg, name in enumerate(robot.contact_names):
        joints = slice(3 + 4 * leg, 7 + 4 * leg)
        pushes = np.r_[oracle.contact_jacobian()[2 * leg : 2 * leg + 2], oracle.loops()[0][[3 * leg, 3 * leg + 2]]][
            :, joints
        ].T
        corners = np.array(
            [np.linalg.solve(pushes, oracle.bias[joints] - [a, 0, b, 0])[:2] for a in (-40, 40) for b in (-40, 40)]
        )
        assert np.sort(stance.limb_forces(name).polytope().vertices, axis=0) == pytest.approx(np.sort(corners, axis=0))
        gripping = stance.limb_forces(name, friction=True).polytope().vertices
        assert (np.abs(gripping[:, 0]) - 0.5 * gripping[:, 1]).max() == pytest.approx(0, abs=1e-6)
        x, _, z = stance._points[leg].position - stance.com
        legs.append(np.c_[corners, corners @ [z, -x]])
    total = ConvexHull((legs[0][:, None] + legs[1]).reshape(-1, 3)).volume
    assert stance.actuation_wrenches("orsolino").polytope().volume() == pytest.approx(total, rel=1e-6)


def test_a_redundant_limbs_exact_polytope_is_inside_the_pseudo_inverses():
    jacobian = np.random.default_rng(2).normal(0, 0.3, (3, 5))
    exact, loose = (force_polytope(jacobian, [-20] * 5, [30] * 5, np.ones(5), pseudo_inverse=p) for p in (False, True))
    torques = 1 - exact.polytope().vertices @ jacobian
    assert (np.abs(torques - 5) <= 25 + 1e-6).all()
    assert (np.isclose(np.abs(torques - 5), 25).sum(axis=1) == 3).all()
    corners = (1 - np.array(list(itertools.product((-20, 30), repeat=5)))) @ np.linalg.pinv(jacobian)
    assert loose.polytope().volume() == pytest.approx(ConvexHull(corners).volume, rel=1e-6)
    assert exact.polytope().volume() < loose.polytope().volume()
    with pytest.raises(InputError, match="unbounded"):
        force_polytope(jacobian[:, :2], [-1, -1], [1, 1]).polytope()


def test_torque_limits_shrink_a_robots_support_area_to_what_the_lp_allows():
    robot, q, v, _ = _case("stairs")
    stance = RobotStance(robot, friction=0.5, torque_limits=dict.fromkeys(robot.actuator_names, 45))
    raw = RawDynamics(stance, q, v, 0.5, [45] * 6)
    area, weight = stance.feasible_wrenches().support_area("pendular", 0.0), 9.81 * stance.robot.mass
    strong = RobotStance(stance.robot, friction=0.5, torque_limits=dict.fromkeys(stance.robot.actuator_names, 1e4))
    assert np.ptp(area.vertices[:, 0]) < np.ptp(strong.feasible_wrenches().support_area().vertices[:, 0]) - 0.01
    for end, outward in zip(np.sort(area.vertices[:, 0]), (-1e-4, 1e-4), strict=True):
        statuses = [
            raw.solve([weight * (stance.com[0] - x) / stance.com[2], weight, 0]).status
            for x in (end - outward, end + outward)
        ]
        assert statuses == [0, 2]


def test_exponential_work_and_bad_names_are_refused():
    description = strider()
    extra = description.contacts[0].model_copy(update={"name": "extra"})
    stance = RobotStance(Robot(changed(description, contacts=[*description.contacts, extra])))
    with pytest.raises(InputError, match="4095 ways; the limit is 10"):
        stance.all_feasible_wrenches()
    with pytest.raises(InputError, match="limb of its own"):
        stance.feasible_wrenches("orsolino")
    with pytest.raises(InputError, match="did you mean 'left/toe_left'"):
        stance.feasible_wrenches(opening=["left/toe_lef"])
    with pytest.raises(InputError, match="limits for enumeration"):
        force_polytope(
            np.random.default_rng(0).normal(size=(6, 14)), [-1] * 14, [1] * 14, pseudo_inverse=True
        ).polytope()


def test_a_stance_keeps_its_state_while_others_are_made(biped):
    postures = [posture_with_feet(biped, [np.array([x, 0, -z]) for x in (0.1, -0.1)]) for z in (0.3, 0.42)]
    wrench = (10.0, 230.0, 1.0)
    for method in ("exact", "orsolino"):
        alone = [RobotStance(biped, q).feasible_wrenches(method).margin(wrench) for q in postures]
        q = postures[0].copy()
        stances = [RobotStance(biped, q), RobotStance(biped, postures[1]), RobotStance(Robot(biped.description))]
        q[:] = 0.0
        assert [stance.feasible_wrenches(method).margin(wrench) for stance in stances[:2]] == alone
        assert alone[0] != alone[1]
