"""Two robots like those of Vallinas Prieto et al. The paper gives their mass, friction and torque limits.
Every length, inertia and posture here is ours."""

import numpy as np

from mft_wbc.model import Actuator, Contact, Joint, Link, Placement, Robot, RobotDescription, Shape

FRICTION = 0.5
TORQUE = 100.0
THIGH, SHANK, ANKLE = 0.417, 0.418, 0.066
X, Y = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)


def _link(name: str, mass: float, end: tuple[float, float, float], centre: float, gyration: float) -> Link:
    inertia = mass * gyration**2
    shapes = (Shape(start=(0, 0, 0), end=end, radius=0.012 * mass**0.5),)
    return Link(
        name=name, mass=mass, com=tuple(centre * np.array(end)), inertia=(inertia, inertia, inertia / 4), shapes=shapes
    )


def _robot(name: str, base: str, angles: dict[str, tuple[float, float]]) -> Robot:
    """70 kg and 1.7 m. ``angles`` gives each leg's hip and knee; the ankle keeps the foot level."""
    spatial = base == "free"
    links, joints, contacts = [_link("torso", 47.46 - 1.2 * spatial, (0, 0, 0.55), 0.56, 0.24)], [], []
    for (side, (hip, knee)), y in zip(angles.items(), (0.1, -0.1), strict=True):
        chain = [  # joint, axis, angle, where in its parent, and its link
            ("hip_roll", X, 0.0, (0, y, 0), (0.3, (0, 0, 0), 0, 0.04)),
            ("hip", Y, hip, (0, 0 if spatial else y, 0), (7.0, (0, 0, -THIGH), 0.43, 0.135)),
            ("knee", Y, knee, (0, 0, -THIGH), (3.255, (0, 0, -SHANK), 0.43, 0.126)),
            ("ankle", Y, -hip - knee, (0, 0, -SHANK), (0.3, (0, 0, 0), 0, 0.04)),
            ("ankle_roll", X, 0.0, (0, 0, 0), ()),
        ]
        parent = "torso"
        for joint, axis, angle, position, body in chain if spatial else chain[1:4]:
            child, is_foot = f"{side}_{joint}", joint == ("ankle_roll" if spatial else "ankle")
            links.append(_link(child, *((1.015, (0.1, 0, -ANKLE), 0.5, 0.08) if is_foot else body)))
            joints.append(
                Joint(
                    name=child,
                    parent=parent,
                    child=child,
                    axis=axis,
                    home=angle,
                    placement=Placement(position=position),
                )
            )
            parent = child
        contacts.append(
            Contact(name=side, link=parent, placement=Placement(position=(0.06, 0, -ANKLE)), half_size=(0.13, 0.05))
        )
    motors = [Actuator(joint=j.name, max_torque=TORQUE, corner_speed=10, max_speed=20, motor_inertia=1) for j in joints]
    return Robot(
        RobotDescription(name=name, base=base, links=links, joints=joints, actuators=motors, contacts=contacts)
    )


def stair_climber() -> Robot:
    """A planar biped with its leading foot 0.18 m up and 0.32 m ahead."""
    return _robot("stair_climber", "planar", {"leading": (-0.985, 1.296), "trailing": (-0.072, 0.4)})


def exoskeleton() -> Robot:
    """Ten joints, in a slight crouch with parallel feet. ``PASSIVE_ANKLES`` frees the ankles' roll."""
    return _robot("exoskeleton", "free", {"left": (-0.25, 0.6), "right": (-0.25, 0.6)})


PASSIVE_ANKLES = {"left_ankle_roll": 0.0, "right_ankle_roll": 0.0}
