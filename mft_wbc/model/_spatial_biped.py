"""The biped that walks in space: five-bar legs on yaw and roll hips, with blade feet."""

from mft_wbc.model._description import Contact, Joint, Link, Placement, RobotDescription, Shape
from mft_wbc.model._five_bar import LEG_OFFSETS, SWING_FORWARD, FiveBarBiped, mirrored

_YAW_INERTIA_SHARE = 0.20 / 0.35
"""The torso's inertia in yaw, as a share of that in roll and in pitch."""
_YAW_MASS, _YAW_INERTIA, _YAW_LIMITS, _YAW_TORQUE = 0.5, 0.001, (-0.6, 0.6), 20.0
_ROLL_MASS, _ROLL_INERTIA, _ROLL_TORQUE = 0.8, 0.002, 40.0
_ROLL_LIMITS = (-0.5, 0.7)
"""The left hip's, inward and outward. The right hip's are their mirror image (rad)."""
_ANKLE_LIMITS, _ANKLE_TORQUE, _ANKLE_ARMATURE, _ANKLE_DAMPING = (-1.2, 1.2), 12.0, 0.003, 0.02
_BLADE_LENGTH, _BLADE_DROP, _BLADE_MASS = 0.14, 0.025, 0.15
_BLADE_RADIUS = 0.008
"""The blade is a solid rod of this radius, whose underside is the line that touches the ground (m)."""


def describe_spatial_biped(five_bar: FiveBarBiped) -> RobotDescription:
    """``five_bar`` gives the torso, the legs and the motors' speed curve and lag."""
    links, joints, loops, actuators, contacts, limbs = [_torso(five_bar)], [], [], [], [], []
    for side, y in LEG_OFFSETS.items():
        leg = five_bar.leg(side, f"{side}_roll_link", 0.0)
        (yaw, roll), ankle = _hips(five_bar, side, y), _ankle(five_bar, side)
        links += [*_hip_links(five_bar, side), *leg.links, _blade(side)]
        joints += [yaw, roll, *leg.joints, ankle]
        loops.append(leg.loop)
        torques = {yaw.name: _YAW_TORQUE, roll.name: _ROLL_TORQUE}
        torques |= dict.fromkeys(leg.limb.joints, five_bar.max_torque) | {ankle.name: _ANKLE_TORQUE}
        actuators += [five_bar.motor(joint, torque) for joint, torque in torques.items()]
        sole = Placement(position=(0.0, 0.0, -_BLADE_DROP))
        contacts.append(Contact(name=side, link=ankle.child, placement=sole, half_size=(_BLADE_LENGTH / 2, 0.0)))
        limbs.append(leg.limb)
    return RobotDescription(
        name="spatial_biped",
        base="free",
        links=tuple(links),
        joints=tuple(joints),
        loops=tuple(loops),
        actuators=tuple(actuators),
        contacts=tuple(contacts),
        limbs=tuple(limbs),
    )


def _torso(five_bar: FiveBarBiped) -> Link:
    """It is drawn as a rounded box, by the four edges of a rectangle."""
    inertia, top = five_bar.torso_inertia, five_bar.torso_com_height + 0.085
    corners = [(0.0, -0.065, 0.095), (0.0, 0.065, 0.095), (0.0, 0.065, top), (0.0, -0.065, top)]
    return Link(
        name="torso",
        mass=five_bar.torso_mass,
        com=(0.0, 0.0, five_bar.torso_com_height),
        inertia=(inertia, inertia, _YAW_INERTIA_SHARE * inertia),
        shapes=tuple(Shape(start=corners[k - 1], end=corners[k], radius=0.065) for k in range(4)),
    )


def _hip_links(five_bar: FiveBarBiped, side: str) -> tuple[Link, Link]:
    reach = five_bar.hip_spacing / 2 + 0.005
    post = Shape(start=(0.0, 0.0, 0.0), end=(0.0, 0.0, 0.05), radius=0.02)
    housing = Shape(start=(-reach, 0.0, 0.0), end=(reach, 0.0, 0.0), radius=0.028)
    return (
        Link(name=f"{side}_yaw_link", mass=_YAW_MASS, inertia=(_YAW_INERTIA,) * 3, shapes=(post,)),
        Link(name=f"{side}_roll_link", mass=_ROLL_MASS, inertia=(_ROLL_INERTIA,) * 3, shapes=(housing,)),
    )


def _hips(five_bar: FiveBarBiped, side: str, y: float) -> tuple[Joint, Joint]:
    """Their axes meet midway between the five-bar's two hips."""
    yaw = Joint(
        name=f"{side}_hip_yaw",
        parent="torso",
        child=f"{side}_yaw_link",
        placement=Placement(position=(0.0, y, 0.0)),
        axis=(0.0, 0.0, 1.0),
        limits=_YAW_LIMITS,
        damping=five_bar.hip_damping,
        armature=five_bar.hip_armature,
    )
    roll = Joint(
        name=f"{side}_hip_roll",
        parent=yaw.child,
        child=f"{side}_roll_link",
        axis=(1.0, 0.0, 0.0),
        limits=mirrored(_ROLL_LIMITS, y),
        damping=five_bar.hip_damping,
        armature=five_bar.hip_armature,
    )
    return yaw, roll


def _ankle(five_bar: FiveBarBiped, side: str) -> Joint:
    """At angle 0 the blade is level in the home posture. A positive angle lifts the toe."""
    hip_angle, knee_bend = five_bar.home_angles()
    return Joint(
        name=f"{side}_ankle_pitch",
        parent=f"{side}_fore_calf",
        child=f"{side}_blade",
        placement=Placement(position=(0.0, 0.0, -five_bar.calf_length), rpy=(0.0, hip_angle - knee_bend, 0.0)),
        axis=SWING_FORWARD,
        limits=_ANKLE_LIMITS,
        damping=_ANKLE_DAMPING,
        armature=_ANKLE_ARMATURE,
    )


def _blade(side: str) -> Link:
    z, half = _BLADE_RADIUS - _BLADE_DROP, _BLADE_LENGTH / 2
    along, across = _BLADE_MASS * _BLADE_RADIUS**2 / 2, _BLADE_MASS * (_BLADE_LENGTH**2 + 3 * _BLADE_RADIUS**2) / 12
    runner = Shape(start=(-half, 0.0, z), end=(half, 0.0, z), radius=_BLADE_RADIUS)
    struts = [Shape(start=(0.0, 0.0, 0.0), end=(x, 0.0, z), radius=0.007) for x in (-0.6 * half, 0.6 * half)]
    hub = Shape(start=(0.0, -0.008, 0.0), end=(0.0, 0.008, 0.0), radius=0.014)
    return Link(
        name=f"{side}_blade",
        mass=_BLADE_MASS,
        com=(0.0, 0.0, z),
        inertia=(along, across, across),
        shapes=(runner, *struts, hub),
    )
