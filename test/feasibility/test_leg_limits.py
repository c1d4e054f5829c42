"""The support area within the torque limits, against an LP on the raw forces with Pinocchio's gravity."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pinocchio as pin
import pytest
from scipy.optimize import linprog
from support.robots import biped

from mft_wbc.config import Config, configured_robot
from mft_wbc.errors import InputError
from mft_wbc.feasibility import LegLimits, Stance, StanceContact, generators, support_area
from mft_wbc.model import FIRST_CONTACT, GRAVITY, Dynamics, Robot
from mft_wbc.planning import SupportProvider, SupportQuery


def with_torques(description, share):
    motors = tuple(motor.model_copy(update={"max_torque": share * motor.max_torque}) for motor in description.actuators)
    return Robot(description.model_copy(update={"actuators": motors}), rigid=True)


@pytest.fixture(scope="module")
def spatial():
    return configured_robot(Config(robot={"name": "spatial_biped"})).description


def striding(robot, yaw=0.0, stride=0.2):
    """A stance with one foot ahead of the other, away from the origin, and the base's position."""
    dynamics, turn, middle = Dynamics(robot), pin.rpy.rpyToMatrix(0.0, 0.0, yaw), np.array([3.0, 0.0, 0.0])
    contacts = []
    for k, foot in enumerate(robot.description.contacts):
        place = (dynamics.frames.position[FIRST_CONTACT + k] + ((k - 0.5) * stride, 0, 0)) * (1, 1, 0)
        position = tuple(middle + turn @ place)
        contacts.append(
            StanceContact(name=foot.name, position=position, rpy=(0, 0, yaw), half_size=foot.half_size, friction=0.8)
        )
    base, com = (middle + turn @ x - (0, 0, 0.04) for x in (dynamics.frames.position[0], dynamics.centroid.position))
    return Stance(mass=robot.mass, com=tuple(com), contacts=contacts), base


def farthest_com(robot, q, stance, direction):
    """The unknowns are the rays' forces, the torques, the loops' forces, and the CoM's x and y."""
    dynamics, joints = Dynamics(robot), slice(robot.layout.base_nv, None)
    dynamics.update(q, 0.0)
    wrenches, corners, owners = generators(stance, (0.0, 0.0, 0.0))
    on_joints = []
    for force, corner, foot in zip(wrenches[:3].T, corners, owners.astype(int), strict=True):
        lever = corner - dynamics.frames.position[FIRST_CONTACT + foot]
        on_joints.append(np.r_[force, np.cross(lever, force)] @ dynamics.frames.jacobian[FIRST_CONTACT + foot])
    driven, loops, weight = np.eye(robot.nv)[robot.layout.driven_v], dynamics.loops.jacobian, robot.mass * GRAVITY
    statics = np.r_[on_joints, driven, loops, np.zeros((2, robot.nv))].T[joints]
    of_com = np.zeros((6, 2))
    of_com[3, 1], of_com[4, 0] = -weight, weight
    balance = np.c_[wrenches, np.zeros((6, len(driven) + len(loops))), of_com]
    gravity = pin.computeGeneralizedGravity(robot.model, robot.model.createData(), q)[joints]
    bounds = (
        [(0, None)] * len(owners) + [(-most, most) for most in robot.motors[:, 0]] + [(None, None)] * (len(loops) + 2)
    )
    cost = np.r_[np.zeros(len(bounds) - 2), -direction]
    return -linprog(cost, None, None, np.r_[statics, balance], np.r_[gravity, 0, 0, weight, 0, 0, 0], bounds).fun


@pytest.mark.parametrize("yaw", [0.0, 2.5])
def test_in_space_weak_motors_shrink_the_area_to_what_the_lp_allows(spatial, yaw):
    robot = with_torques(spatial, 0.35)
    limits, (stance, base) = LegLimits(robot), striding(robot, yaw)
    area = limits.support_area(stance, base, "static")
    assert 0 < area.area < 0.9 * support_area(stance, "static").area
    frames = limits._dynamics.frames
    for k, (foot, contact) in enumerate(zip(robot.description.contacts, stance.contacts, strict=True)):
        assert frames.position[FIRST_CONTACT + k] - (0, 0, foot.radius) == pytest.approx(contact.position, abs=1e-5)
    for angle in np.linspace(0.1, 6.0, 8):
        direction = np.array([np.cos(angle), np.sin(angle)])
        expected = farthest_com(robot, limits._dynamics.q, stance, direction)
        assert (area.vertices @ direction).max() == pytest.approx(expected, abs=1e-5)


def test_strong_motors_leave_the_area_to_friction_even_out_of_reach(spatial):
    for description in (biped(), spatial):
        robot = with_torques(description, 100.0)
        for stride in (0.2, 1.0):
            stance, base = striding(robot, stride=stride)
            limited, free = LegLimits(robot).support_area(stance, base, "static"), support_area(stance, "static")
            assert sorted(limited.vertices[:, 0]) == pytest.approx(sorted(free.vertices[:, 0]))


def test_the_planners_provider_respects_the_torques_in_space(spatial):
    sizes = []
    for share in (1.0, 0.35, 0.01):
        robot = with_torques(spatial, share)
        stance, base = striding(robot)
        query = SupportQuery(1, tuple(base), stance.com, tuple(c.position for c in stance.contacts), 0.0, (0.0, 0.0))
        sizes.append(np.ptp(SupportProvider(robot, 0.8)(query).span or 0.0))
    assert sizes[0] > sizes[1] > sizes[2] == 0.0


def test_a_foot_that_the_robot_lacks_is_named():
    stance = Stance(mass=1, com=(0, 0, 1), contacts=[StanceContact(name="lfet", position=(0, 0, 0), friction=1)])
    with pytest.raises(InputError, match="lfet"):
        LegLimits(Robot(biped())).support_area(stance, (0, 0, 0.4))


def test_a_foot_may_have_several_contacts_in_any_order(spatial):
    robot = with_torques(spatial, 0.35)
    stance, base = striding(robot)
    halves = [
        foot.model_copy(update={"position": (foot.position[0] + x, *foot.position[1:]), "half_size": (half, width)})
        for foot in stance.contacts
        for half, width in [(foot.half_size[0] / 2, foot.half_size[1])]
        for x in (-half, half)
    ]
    limits = LegLimits(robot)
    whole = limits.support_area(stance, base, "static").area
    for contacts in (halves, halves[::-1]):
        split = stance.model_copy(update={"contacts": tuple(contacts)})
        assert limits.support_area(split, base, "static").area == pytest.approx(whole, rel=1e-3)


def test_a_provider_can_be_copied_and_shared_by_threads(spatial):
    robot, queries = with_torques(spatial, 0.35), []
    for number, stride in enumerate(np.linspace(-0.2, 0.2, 40)):
        stance, base = striding(robot, stride=stride)
        feet = tuple(contact.position for contact in stance.contacts)
        queries.append(SupportQuery(number, tuple(base), stance.com, feet, 0.0, (0.0, 0.0)))
    provider, usual = SupportProvider(robot, 0.8), sys.getswitchinterval()
    expected = list(map(pickle.loads(pickle.dumps(provider)), queries))
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(provider, queries)) == expected
    finally:
        sys.setswitchinterval(usual)
