"""The planar biped with two five-bar legs. Its defaults are the reference robot."""

import math
from typing import NamedTuple, Self

from pydantic import model_validator

from mft_wbc._io import NonNegative, Number, Positive, Record
from mft_wbc.model._description import (
    Actuator,
    Contact,
    Joint,
    Limb,
    Link,
    Loop,
    Placement,
    RobotDescription,
    Shape,
)

_HOME_EXTENSION = 5 / 6
"""Hip to ankle in the standing posture, as a share of the reach: about 0.40 m on the reference robot."""
SWING_FORWARD = (0.0, -1.0, 0.0)
LEG_OFFSETS = {"left": 0.1, "right": -0.1}
_CHAIN_SIGNS = {"fore": 1.0, "rear": -1.0}


class Leg(NamedTuple):
    links: list[Link]
    joints: list[Joint]
    loop: Loop
    limb: Limb


class FiveBarBiped(Record):
    """A torso on a boom. Each leg has a fore and a rear chain of thigh and calf, joined at the ankle.

    Hip angle 0 is straight down and positive swings forward. The knees bend outward.
    """

    thigh_length: Positive = 0.18
    """Hip to knee (m)."""
    calf_length: Positive = 0.30
    """Knee to ankle (m)."""
    hip_spacing: NonNegative = 0.06
    """Fore hip to rear hip (m)."""
    foot_radius: Positive = 0.01
    """Of the sphere at the ankle (m)."""
    torso_mass: Positive = 16.8
    """The torso's mass (kg)."""
    torso_com_height: Number = 0.08
    """Above the midpoint of the hips (m)."""
    torso_inertia: Positive = 0.35
    """In pitch, about the CoM (kg·m²)."""
    thigh_mass: Positive = 0.6
    """Each thigh's mass, centred at mid-length (kg)."""
    thigh_inertia: Positive = 0.002
    """About the CoM (kg·m²)."""
    calf_mass: Positive = 1.075
    """Each calf's mass, centred at mid-length (kg)."""
    calf_inertia: Positive = 0.009
    """About the CoM (kg·m²)."""
    hip_armature: NonNegative = 0.01
    """Inertia that turns with each hip (kg·m²)."""
    hip_damping: NonNegative = 0.02
    """Viscous friction of each hip (N·m·s)."""
    knee_damping: NonNegative = 0.01
    """Viscous friction of each knee (N·m·s)."""
    hip_limits: tuple[Number, Number] = (-0.6, 2.2)
    """The fore hip's range; the rear hip's is its mirror image (rad)."""
    knee_limits: tuple[Positive, Positive] = (0.2, 2.75)
    """The range of a knee's bend, 0 being straight (rad)."""
    max_torque: Positive = 40.0
    """Of each hip (N·m)."""
    corner_speed: NonNegative = 15.0
    """The hip speed at which the driving torque starts to fall (rad/s)."""
    max_speed: Positive = 30.0
    """The hip speed at which the driving torque reaches zero (rad/s)."""
    actuator_lag: NonNegative = 0.00625
    """Time constant of the series elastic actuator (s)."""
    motor_inertia: Positive = 0.0525
    """Motor-side inertia, used by RACI alone (kg·m²)."""

    @model_validator(mode="after")
    def _can_stand(self) -> Self:
        self.describe()
        return self

    def describe(self) -> RobotDescription:
        """Build the robot's description.

        Returns:
            What ``Robot`` takes. Its contacts and its limbs are named ``left`` and ``right``.
        """
        legs = [self.leg(side, "torso", y) for side, y in LEG_OFFSETS.items()]
        feet = [
            Contact(name=side, link=leg.loop.link_a, placement=leg.loop.placement_a, radius=self.foot_radius)
            for side, leg in zip(LEG_OFFSETS, legs, strict=True)
        ]
        return RobotDescription(
            name="five_bar_biped",
            base="planar",
            links=(self._torso(), *(link for leg in legs for link in leg.links)),
            joints=tuple(joint for leg in legs for joint in leg.joints),
            loops=tuple(leg.loop for leg in legs),
            actuators=tuple(self.motor(joint, self.max_torque) for leg in legs for joint in leg.limb.joints),
            contacts=tuple(feet),
            limbs=tuple(leg.limb for leg in legs),
        )

    def leg(self, side: str, parent: str, y: float) -> Leg:
        """Internal: one five-bar, hung from the link ``parent`` at ``y``. Its limb moves the contact named ``side``."""
        hip_angle, knee_bend = self.home_angles()
        links, joints = [], []
        for chain, sign in _CHAIN_SIGNS.items():
            name = f"{side}_{chain}"
            links += [
                _rod(f"{name}_thigh", self.thigh_length, self.thigh_mass, self.thigh_inertia, 0.014),
                _rod(f"{name}_calf", self.calf_length, self.calf_mass, self.calf_inertia, 0.009),
            ]
            hip = Joint(
                name=f"{name}_hip",
                parent=parent,
                child=f"{name}_thigh",
                placement=Placement(position=(sign * self.hip_spacing / 2, y, 0.0)),
                axis=SWING_FORWARD,
                limits=mirrored(self.hip_limits, sign),
                home=sign * hip_angle,
                damping=self.hip_damping,
                armature=self.hip_armature,
            )
            knee = Joint(
                name=f"{name}_knee",
                parent=f"{name}_thigh",
                child=f"{name}_calf",
                placement=Placement(position=(0.0, 0.0, -self.thigh_length)),
                axis=SWING_FORWARD,
                limits=mirrored(self.knee_limits, -sign),
                home=-sign * knee_bend,
                straight_at=0.0,
                damping=self.knee_damping,
            )
            joints += [hip, knee]
        ankle = Placement(position=(0.0, 0.0, -self.calf_length))
        fore, rear = f"{side}_fore_calf", f"{side}_rear_calf"
        loop = Loop(name=f"{side}_ankle", link_a=fore, link_b=rear, placement_a=ankle, placement_b=ankle)
        limb = Limb(name=side, contact=side, joints=(f"{side}_fore_hip", f"{side}_rear_hip"), axes="xz")
        return Leg(links, joints, loop, limb)

    def home_angles(self) -> tuple[float, float]:
        """Internal: the fore hip's angle and the knee's bend with the ankle below the midpoint of the hips."""
        thigh, calf, offset = self.thigh_length, self.calf_length, self.hip_spacing / 2
        if offset >= thigh + calf:
            raise ValueError(
                f"the legs cannot close: hip_spacing {self.hip_spacing} m is more than "
                f"two chains of thigh_length + calf_length = {thigh + calf:.4g} m can span"
            )
        shortest = math.sqrt(max((thigh - calf) ** 2 - offset**2, 0.0))
        longest = math.sqrt((thigh + calf) ** 2 - offset**2)
        height = max(_HOME_EXTENSION * longest, (shortest + longest) / 2)
        span = math.hypot(height, offset)
        opening = math.acos((thigh**2 + span**2 - calf**2) / (2 * thigh * span))
        bend = math.acos((span**2 - thigh**2 - calf**2) / (2 * thigh * calf))
        hip = opening - math.atan2(offset, height)
        for key, angle, (low, high) in (("hip_limits", hip, self.hip_limits), ("knee_limits", bend, self.knee_limits)):
            if not low < angle < high:
                raise ValueError(f"the legs cannot close within {key} {low, high}: standing needs {angle:.2f} rad")
        return hip, bend

    def _torso(self) -> Link:
        top = (0.0, 0.0, 2 * self.torso_com_height)
        return Link(
            name="torso",
            mass=self.torso_mass,
            com=(0.0, 0.0, self.torso_com_height),
            inertia=(self.torso_inertia,) * 3,
            shapes=(Shape(start=(0.0, 0.0, 0.03), end=top, radius=0.075),),
        )

    def motor(self, joint: str, max_torque: float) -> Actuator:
        """Internal: a motor with the hips' speed curve and lag."""
        return Actuator(
            joint=joint,
            max_torque=max_torque,
            corner_speed=self.corner_speed,
            max_speed=self.max_speed,
            motor_inertia=self.motor_inertia,
            lag=self.actuator_lag,
        )


def _rod(name: str, length: float, mass: float, inertia: float, radius: float) -> Link:
    return Link(
        name=name,
        mass=mass,
        com=(0.0, 0.0, -length / 2),
        inertia=(inertia, inertia, inertia / 20),  # a slender rod along z
        shapes=(Shape(start=(0.0, 0.0, 0.0), end=(0.0, 0.0, -length), radius=radius),),
    )


def mirrored(limits: tuple[float, float], sign: float) -> tuple[float, float]:
    return limits if sign > 0 else (-limits[1], -limits[0])
