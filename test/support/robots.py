"""Robots that exercise what the biped does not, and random states of them."""

import numpy as np
import pinocchio as pin
from scipy.linalg import null_space
from scipy.spatial.transform import Rotation

from mft_wbc.model import (
    Actuator,
    Contact,
    Dynamics,
    FiveBarBiped,
    Joint,
    Limb,
    Link,
    Loop,
    Placement,
    Robot,
    RobotDescription,
    RobotSettings,
)


def at(x=0.0, y=0.0, z=0.0, rpy=(0.0, 0.0, 0.0)):
    return Placement(position=(x, y, z), rpy=rpy)


def link(name, mass, com=(0.0, 0.0, -0.1)):
    inertia = tuple(mass * np.array([0.012, 0.01, 0.006]))
    return Link(
        name=name, mass=mass, com=com, inertia=inertia, inertia_products=tuple(mass * np.array([1e-3, -5e-4, 2e-4]))
    )


def motor(joint, torque=80.0):
    return Actuator(joint=joint, max_torque=torque, corner_speed=10, max_speed=25, motor_inertia=0.05)


def changed(description, **fields):
    return RobotDescription(**{**dict(description), **fields})


def biped():
    return FiveBarBiped().describe()


def free_biped():
    """Planar loops on a base that turns in space, with a tilted IMU off the origin."""
    return changed(biped(), base="free", imu=at(0.05, -0.02, 0.1, (0.3, -0.5, 1.0)))


def welded_biped():
    """Each planar loop declared as a 6-D closure, through an ankle joint."""
    base = biped()
    links, joints, loops = list(base.links), list(base.joints), []
    for loop in base.loops:
        links.append(link(f"{loop.name}_pin", 0.05, (0, 0, 0)))
        joints.append(
            Joint(
                name=loop.name,
                parent=loop.link_b,
                child=links[-1].name,
                placement=loop.placement_b,
                axis=(0, 1, 0),
                home=1.0,
            )
        )
        loops.append(
            Loop(name=loop.name, link_a=loop.link_a, link_b=links[-1].name, placement_a=loop.placement_a, kind="weld")
        )
    return changed(base, links=links, joints=joints, loops=loops)


def strider():
    """Knees driven by rods on ball joints that can spin, sprung shins, and flat feet on driven ankles."""
    links, joints, loops, contacts, driven = [link("pelvis", 12.0, (0.01, 0.0, 0.1))], [], [], [], []
    for side, y in (("left", 0.12), ("right", -0.12)):
        chain = [
            ("roll", "pelvis", 0.8, {"placement": at(y=y), "axis": (1, 0, 0), "armature": 0.02}),
            (
                "thigh",
                f"{side}_roll",
                2.0,
                {"placement": at(z=-0.05), "home": -0.4, "damping": 0.1, "limits": (-1.5, 1)},
            ),
            ("crank", f"{side}_thigh", 0.2, {"placement": at(y=0.03), "home": 0.8, "armature": 0.03}),
            ("rod", f"{side}_crank", 0.2, {"placement": at(x=-0.08), "kind": "ball", "damping": 0.01}),
            ("shin", f"{side}_thigh", 1.0, {"placement": at(z=-0.3), "home": 0.8}),
            (
                "spring",
                f"{side}_shin",
                0.5,
                {"placement": at(z=-0.1), "kind": "prismatic", "axis": (0, 0, 1), "stiffness": 2e4},
            ),
            ("foot", f"{side}_spring", 0.4, {"placement": at(z=-0.2), "home": -0.4}),
        ]
        for name, parent, mass, options in chain:
            links.append(link(f"{side}_{name}", mass))
            joints.append(
                Joint(
                    **{
                        "name": f"{side}_{name}",
                        "parent": parent,
                        "child": f"{side}_{name}",
                        "axis": (0, 1, 0),
                        **options,
                    }
                )
            )
        rod_end = at(*Rotation.from_rotvec([0, -0.8, 0]).apply([0, -0.03, -0.3]))
        loops.append(
            Loop(name=side, link_a=f"{side}_shin", link_b=f"{side}_rod", placement_a=at(x=-0.08), placement_b=rod_end)
        )
        contacts.append(Contact(name=side, link=f"{side}_foot", placement=at(z=-0.03), half_size=(0.1, 0.05)))
        driven += [motor(f"{side}_{name}") for name in ("roll", "thigh", "crank", "foot")]
    return RobotDescription(
        name="strider", base="free", links=links, joints=joints, loops=loops, actuators=driven, contacts=contacts
    )


def tripod():
    """One spatial limb: three cranks whose rods, on universal joints, meet at the foot."""
    links, joints = [link("base", 5.0)], []
    for k in range(3):
        yaw = 2 * np.pi * k / 3
        links += [link(f"crank{k}", 0.2), link(f"cross{k}", 0.01), link(f"rod{k}", 0.1)]
        hip = at(0.04 * np.cos(yaw), 0.04 * np.sin(yaw), rpy=(0, 0, yaw))
        joints += [
            Joint(
                name=f"hip{k}",
                parent="base",
                child=f"crank{k}",
                placement=hip,
                axis=(0, -1, 0),
                home=1.0,
                limits=(0.2, 1.8),
            ),
            Joint(
                name=f"knee{k}",
                parent=f"crank{k}",
                child=f"cross{k}",
                placement=at(z=-0.15),
                axis=(0, -1, 0),
                home=-1.6,
            ),
            Joint(name=f"sway{k}", parent=f"cross{k}", child=f"rod{k}", axis=(1, 0, 0)),
        ]
    tip, hips = at(z=-0.3), ("hip0", "hip1", "hip2")
    return RobotDescription(
        name="tripod",
        base="free",
        links=links,
        joints=joints,
        loops=[Loop(name=f"tip{k}", link_a="rod0", link_b=f"rod{k}", placement_a=tip, placement_b=tip) for k in (1, 2)],
        actuators=[motor(hip) for hip in hips],
        contacts=[Contact(name="foot", link="rod0", placement=tip)],
        limbs=[Limb(name="leg", contact="foot", joints=hips, axes="xyz")],
    )


ROBOTS = {make.__name__: make for make in (biped, free_biped, welded_biped, strider, tripod)}
ALL_ROBOTS = ROBOTS | {"spatial_biped": RobotSettings(name="spatial_biped").describe}


def random_state(robot: Robot, random, spread=0.25, speed=1.0):
    """q and v near home with the loops closed, by plain least squares."""
    dynamics = Dynamics(robot)
    step = spread * random.uniform(-1, 1, robot.nv)
    step[robot.tree.per_velocity("stiffness") > 0] *= 0.02
    gains = np.linalg.svd(dynamics.loops.jacobian, compute_uv=False)
    is_rounded = ((gains > 1e-10) & (gains < 1e-4)).any()  # rows are redundant only to the digits of a CAD export
    least = 1e-4 if is_rounded else 1e-8
    if is_rounded:
        step *= 0.1
    q = pin.integrate(robot.model, robot.home, step)
    for _ in range(30):
        dynamics.update(q, np.zeros(robot.nv))
        q = pin.integrate(robot.model, q, -np.linalg.lstsq(dynamics.loops.jacobian, dynamics.loops.gap, rcond=least)[0])
    assert np.abs(dynamics.loops.gap).max() < (1e-4 if is_rounded else 1e-12)
    free = null_space(dynamics.loops.jacobian, rcond=least)
    return q, free @ (free.T @ random.normal(scale=speed, size=robot.nv))
