import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm, null_space
from support.raw_forces import RawForces, random_stance

from mft_wbc.feasibility import Stance, zmp
from mft_wbc.multi_contact import MultiContactSettings, NoPlaneError
from mft_wbc.multi_contact._forces import CornerForces
from mft_wbc.multi_contact._pendulum import preview, shortest_duration
from mft_wbc.multi_contact._plan import Pose
from mft_wbc.multi_contact._segment import plan_segment

SETTINGS = MultiContactSettings()
FEET = [{"position": (0, y, 0), "half_size": (0.1, 0.05), "friction": 0.5, "name": f"at {y}"} for y in (0.15, -0.15)]
WIDE = (-1.0, 2.0)


def simulate(rise, step, controls):
    """η and η̇ at the steps' ends, by the matrix exponential."""
    matrix, states = expm(step * np.array([[0, 1, 0], [-9.81 / rise, 0, 9.81 / rise], [0, 0, 0]]))[:2], [np.zeros(2)]
    for control in controls:
        states.append(matrix @ np.r_[states[-1], control])
    return np.array(states)


@pytest.mark.parametrize(("rise", "bounds"), [(0.9, (0.0, 1.0)), (-0.8, WIDE)])
def test_the_preview_follows_the_pendulums_equation_from_rest_to_rest(rise, bounds):
    motion, state = preview(rise, 1.5, 15, bounds=bounds), [0.0, 0.0]
    for k, control in enumerate(motion.zmp):
        times = 0.1 * k + np.array([0.037, 0.1])
        path = solve_ivp(
            lambda _, x, u=control: [x[1], 9.81 / rise * (u - x[0])],
            (0.1 * k, times[1]),
            state,
            t_eval=times,
            rtol=1e-10,
            atol=1e-12,
        ).y
        state = path[:, -1]
        assert motion.at(times)[1] == pytest.approx(path[0], abs=1e-6)
    assert [*state, motion.zmp[-1]] == pytest.approx([1, 0, 1], abs=1e-6)
    assert bounds[0] - 1e-9 <= motion.zmp.min() and motion.zmp.max() <= bounds[1] + 1e-9


@pytest.mark.parametrize("rise", [0.9, -0.8])
def test_the_preview_is_the_optimum_of_the_papers_cost(rise):
    def cost(controls):
        offsets = simulate(rise, 0.1, controls)[:-1, 0] - controls
        return 30 * np.mean(offsets**2) + 2 * np.sum(np.diff(controls, prepend=0) ** 2)

    best = preview(rise, 2.0, 20, (30.0, 2.0), (-9.0, 9.0)).zmp
    ends = np.array([[*simulate(rise, 0.1, unit)[-1], unit[-1]] for unit in np.eye(20)]).T
    for direction in null_space(ends).T:
        assert cost(best + 0.01 * direction) == pytest.approx(cost(best - 0.01 * direction), abs=1e-8)


def test_each_pendulum_has_its_limits():
    assert preview(2.0, 1.05 * shortest_duration(2.0)) is not None
    assert preview(2.0, 0.99 * shortest_duration(2.0)) is None
    assert preview(-0.8, 2.5) is None, "with the ZMP on the segment, an inverted pendulum never leaves"
    assert preview(-0.3, 60.0, bounds=WIDE).states[-1] == pytest.approx([1, 0], abs=1e-7)


@pytest.mark.parametrize("height", [1.5, 0.0])
def test_the_segments_zmp_is_that_of_its_coms_acceleration(height):
    segment = plan_segment(
        Stance(mass=1, com=(0.03, 0.1, 0.8), contacts=FEET), np.array([0, -0.1, 0.8]), 2.0, height, SETTINGS
    )
    for time in np.arange(0.01, 2.0, 0.18):
        points, com = segment.at(time + np.array([-1e-3, 0, 1e-3]))
        force = np.diff(com, 2, axis=0)[0] / 1e-6 + (0, 0, 9.81)
        assert zmp([*force, 0, 0, 0], segment.plane_height, about=com[1]) == pytest.approx(points[1], abs=1e-6)
    assert (segment.plane_height > 1.5) if height else (segment.plane_height == 0)


def test_the_plane_is_raised_just_until_an_lp_on_the_raw_forces_allows_the_segment():
    random, outcomes = np.random.default_rng(0), {"raised": 0, "refused": 0}

    def allowed(stance, start, height):
        back = RawForces(stance.model_copy(update={"com": tuple(start)}))
        ends = start[:2], stance.com[:2]
        return all(forces.allows("pendular", end, height) for forces in (RawForces(stance), back) for end in ends)

    for _ in range(80):
        stance = random_stance(random)
        start = stance.com + np.r_[random.normal(0, 0.08, 2), 0]
        try:
            height = plan_segment(stance, start, 20.0, 0.92, SETTINGS).plane_height
        except NoPlaneError:
            outcomes["refused"] += 1
            assert not allowed(stance, start, 100.0)
        else:
            outcomes["raised"] += height > 0.93
            assert allowed(stance, start, height + 1e-4)
            assert height < 0.93 or not allowed(stance, start, height - 2e-3)
    assert min(outcomes.values()) >= 8, outcomes


@pytest.mark.parametrize(
    ("com", "duration", "height", "cause"),
    [
        (
            (0.2, 0),
            2.0,
            1.5,
            r"no plane height serves: at 0.15 and at -0.15 cannot hold the CoM at rest over \(0.2, 0\)",
        ),
        ((0.1, 0), 2.0, 1.5, "no plane height serves: .* on the edge"),
        ((0.099, 0), 2.0, 1.5, "no plane height serves: the plane must be at least 79.2 m above the CoM"),
        ((0.01, 0), 0.3, 1.5, "the plan puts the plane 0.7 m above the CoM, .* or lower the plane"),
        ((0.09, 0), 0.3, 0.0, "the inverted pendulum cannot cover the segment in 0.3 s"),
    ],
)
def test_a_segment_that_no_plane_serves_is_refused_by_name(com, duration, height, cause):
    with pytest.raises(NoPlaneError, match=cause):
        plan_segment(Stance(mass=1, com=(*com, 0.8), contacts=FEET), np.array([0, 0, 0.8]), duration, height, SETTINGS)


def test_corner_forces_exist_exactly_where_an_lp_finds_some():
    random, found = np.random.default_rng(1), 0
    for _ in range(120):
        poses = [
            Pose(pos=random.uniform(-0.3, 0.3, 3), rpy=random.normal(0, 0.3, 3)) for _ in range(random.integers(1, 4))
        ]
        contacts = [{"position": p.pos, "rpy": p.rpy, "half_size": (0.1, 0.06), "friction": 0.6} for p in poses]
        square = np.array([[x, y, 0] for x in (0.1, -0.1) for y in (0.06, -0.06)])
        corners = np.concatenate([p.pos + square @ p.rotation.T for p in poses])
        rotations = np.repeat([p.rotation for p in poses], 4, axis=0)
        com, wrench = np.array([0, 0, 0.8]), random.normal([0, 0, 1, 0, 0, 0], 0.04)
        forces = CornerForces(corners, rotations, 0.6, 8).solve(wrench, com)
        exists = RawForces(Stance(mass=1, com=com, contacts=contacts, sides=8)).solve(np.eye(6), wrench).status == 0
        assert (forces is not None) == exists
        if exists:
            found += 1
            assert np.r_[forces.sum(axis=0), np.cross(corners - com, forces).sum(axis=0)] == pytest.approx(
                wrench, abs=1e-6
            )
    assert 20 < found < 100
