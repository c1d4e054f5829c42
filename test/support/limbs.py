"""Parallel mechanisms of many kinds, each drawn by the places of its joints at home, and ways to measure them."""

import numpy as np
import pinocchio
from scipy.spatial.transform import Rotation

from mft_wbc.model import Actuator, Contact, Joint, Limb, Link, Loop, Placement, RobotDescription

X, Y, Z = np.eye(3)


class Sketch:
    """Every link has the name of the joint that carries it. The whole can be turned and shifted on its base."""

    def __init__(self, turn=(0, 0, 0), shift=(0, 0, 0)):
        self.turn, self.shift = Rotation.from_rotvec(turn), np.array(shift, dtype=float)
        self.origins, self.joints, self.loops, self.contacts, self.motors = {"base": np.zeros(3)}, [], [], [], []

    def _on(self, link, point):
        return Placement(position=tuple(self.turn.apply(point) + self.shift - self.origins[link]))

    def joint(self, name, parent, point, axis=Y, kind="revolute", driven=False, **options):
        placement, axis = self._on(parent, point), tuple(self.turn.apply(np.array(axis)))
        self.joints.append(
            Joint(name=name, parent=parent, child=name, kind=kind, placement=placement, axis=axis, **options)
        )
        self.origins[name] = self.origins[parent] + placement.position
        self.motors += [name] * driven
        return name

    def universal(self, name, parent, point, first, second):
        return self.joint(name, self.joint(f"{name}_cross", parent, point, first), point, second)

    def close(self, a, b, point, kind="point"):
        places = {"placement_a": self._on(a, point), "placement_b": self._on(b, point)}
        self.loops.append(Loop(name=f"{a}_{b}", link_a=a, link_b=b, kind=kind, **places))

    def foot(self, link, point, name="foot"):
        self.contacts.append(Contact(name=name, link=link, placement=self._on(link, point)))

    def describe(self, joints=None):
        motor = {"max_torque": 500, "corner_speed": 10, "max_speed": 25, "motor_inertia": 0.05}
        return RobotDescription(
            name="sketch",
            base="free",
            links=[Link(name=name, mass=0.1, inertia=(1e-4,) * 3) for name in self.origins],
            joints=self.joints,
            loops=self.loops,
            actuators=[Actuator(joint=name, **motor) for name in self.motors],
            contacts=self.contacts,
            limbs=[Limb(name="limb", joints=joints or self.motors)],
        )


def xz(x, z):
    return np.array([x, 0.0, z])


def five_bar(motors=("hip0", "hip1"), cut="ankle", hip=False, spring=False, offset=0.0, ankle_height=-0.36, **place):
    """``offset`` moves one chain's joints along their axes, which changes nothing."""
    s, ankle = Sketch(**place), xz(0, ankle_height)
    mount = (
        s.joint("roll", "base", (0.01, -0.05, 0.04), X, driven=True, limits=(-0.5, 0.5), home=0.2) if hip else "base"
    )
    for k, side in enumerate((1, -1)):
        thigh = s.joint(f"hip{k}", mount, xz(0.03 * side, 0) + k * offset * Y, driven=f"hip{k}" in motors)
        if spring and k == 0:
            thigh = s.joint("spring", thigh, xz(0.1, -0.05), stiffness=500)
        s.joint(f"knee{k}", thigh, xz(0.17 * side, -0.11) - k * offset * Y, driven=f"knee{k}" in motors)
    if cut == "ankle":
        s.close("knee0", "knee1", ankle)
    else:
        s.close(s.joint("ankle", "knee0", ankle), "knee1", xz(-0.08, -0.2), "weld")
    s.foot("knee0", ankle)
    return s


def four_bar(rod="hinges", **place):
    """A knee: the crank's rod ends at ``pin`` on the shin."""
    s, top, pin = Sketch(**place), xz(-0.07, 0.01), xz(-0.05, -0.22)
    s.joint("crank", "base", xz(0, 0), driven=True)
    s.foot(s.joint("shin", "base", xz(0.01, -0.2)), xz(0, -0.45))
    if rod == "hinges":
        s.close(s.joint("pin", s.joint("top", "crank", top), pin), "shin", xz(0, -0.3), "weld")
    elif rod == "balls":
        s.close(s.joint("top", "crank", top, kind="ball"), "shin", pin)
    else:
        upper, lower = s.joint("top", "crank", top, kind="ball"), s.universal("pin", "shin", pin, Y, X)
        s.close(upper, lower, (top + pin) / 2 + 0.01 * Y, "weld")
    return s


def cylinder(**place):
    """A prismatic motor between two hinges turns a rocker."""
    s, pin = Sketch(**place), xz(0.08, -0.3)
    s.joint("ram", s.joint("barrel", "base", xz(0.05, 0)), xz(0.05, 0), pin - xz(0.05, 0), "prismatic", driven=True)
    s.close("ram", s.joint("rocker", "base", xz(0, -0.28)), pin)
    return s


def slider_crank(**place):
    s, pin = Sketch(**place), xz(0.01, -0.2)
    s.joint("top", s.joint("crank", "base", xz(0, 0), driven=True), xz(0.06, -0.02))
    s.close("top", s.joint("slider", "base", xz(0.03, -0.3), Z, "prismatic"), pin)
    return s


def ankle(**place):
    """Two cranks and rods, which can spin, tilt a foot on a universal joint; all below a driven knee."""
    s = Sketch(**place)
    s.joint("knee", "base", xz(0, 0.1), driven=True, home=0.4)
    s.foot(s.universal("sole", "knee", xz(0, -0.3), Y, X), xz(0.03, -0.35))
    for k, (y, z) in enumerate(((0.04, -0.05), (-0.04, -0.13))):
        s.joint(f"crank{k}", "knee", (0, y, z), driven=True)
        s.close(s.joint(f"rod{k}", f"crank{k}", (-0.05, y, z), kind="ball"), "sole", (-0.055, y, -0.3))
    return s.describe(("crank0", "crank1"))


def delta(rods="balls", linear=False, **place):
    """Each arm has a pair of rods on ball joints, or one on universal joints."""
    s, centre = Sketch(**place), xz(0, -0.3)
    plate = "base"
    for k in range(3):
        out, along = Rotation.from_rotvec(2 * np.pi * k / 3 * Z).apply([X, Y])
        elbow, wrist = 0.2 * out - 0.06 * Z, centre + 0.03 * out
        if linear:
            arm = s.joint(f"arm{k}", "base", elbow, Z, "prismatic", driven=True, limits=(-0.1, 0.1))
        else:
            arm = s.joint(f"arm{k}", "base", 0.06 * out, along, driven=True, limits=(-0.9, 0.9))
        if rods == "universal":
            sway = np.cross(along, wrist - elbow)
            end = s.universal(f"wrist{k}", s.universal(f"rod{k}", arm, elbow, along, sway), wrist, sway, along)
            plate = end if k == 0 else s.close(plate, end, centre, "weld") or plate
            continue
        for name, side in ((f"rod{k}", 0.02 * along), (f"twin{k}", -0.02 * along)):
            rod = s.joint(name, arm, elbow + side, kind="ball")
            if plate == "base":
                plate = s.joint("plate", rod, wrist + side, kind="ball")
            else:
                s.close(plate, rod, wrist + side)
    s.foot(plate, centre)
    return s


def hexapod(**place):
    """A Gough platform."""
    s = Sketch(**place)
    for k in range(6):
        turns = 2 * np.pi / 3 * (k // 2) + (-1) ** k * np.array([0.25, 0.8])
        top, end = Rotation.from_rotvec(turns[:, None] * Z).apply([xz(0.2, 0), xz(0.12, -0.25)])
        barrel = s.universal(f"barrel{k}", "base", top, X, Y)
        ram = s.joint(f"ram{k}", barrel, top, end - top, "prismatic", driven=True)
        s.close("plate", ram, end) if k else s.joint("plate", ram, end, kind="ball")
    return s


def single_loop(points, axes, **place):
    """Hinges in one loop from the base back to the base. The first is driven."""
    s, link = Sketch(**place), "base"
    for k, (point, axis) in enumerate(zip(points[:-1], axes[:-1], strict=True)):
        link = s.joint(f"j{k}", link, point, axis, driven=k == 0)
    s.close(link, s.joint("rocker", "base", points[-1], axes[-1]), points[-2], "weld")
    return s


def spherical_four_bar(**place):
    axes = np.array([[0, 0, 1], [0.6, 0.1, 0.8], [0.5, 0.8, 0.4], [-0.3, 0.8, 0.5]])
    return single_loop(0.1 * axes, axes, **place)


def seven_hinges(**place):
    """Its transmission wrench has a pitch."""
    random = np.random.default_rng(3)
    return single_loop(random.uniform(-0.2, 0.2, (7, 3)), random.normal(size=(7, 3)), **place)


def six_bar():
    """Watt's: one four-bar's rocker drives another."""
    s = Sketch()
    s.joint("top", s.joint("crank", "base", xz(0, 0), driven=True), xz(-0.07, 0))
    s.close("top", s.joint("rocker", "base", xz(0, -0.2)), xz(-0.06, -0.2))
    s.close(s.joint("rod", "rocker", xz(0.05, -0.21)), s.joint("toe", "base", xz(0, -0.4)), xz(0.06, -0.4))
    s.foot("toe", xz(0.1, -0.45))
    return s


def mirrored_pair():
    """A lopsided five-bar and its mirror image, whose motors are listed the other way round and have primes."""
    s, limbs = Sketch(), []
    for mark, flip in (("", 1), ("'", -1)):
        ankle = xz(0.31 * flip, -0.36)
        for k, (hip, knee) in enumerate(((0.33, 0.47), (0.27, 0.15))):
            thigh = s.joint(f"hip{k}{mark}", "base", xz(hip * flip, 0), driven=True)
            s.joint(f"knee{k}{mark}", thigh, xz(knee * flip, -0.11), limits=(-1.0, 1.0))
        s.close(f"knee0{mark}", f"knee1{mark}", ankle)
        s.foot(f"knee0{mark}", ankle, f"foot{mark}")
        limbs.append(Limb(name=f"leg{mark}", joints=(f"hip0{mark}", f"hip1{mark}")[::flip]))
    return s.describe().model_copy(update={"limbs": tuple(limbs)})


LIMBS = {
    "five_bar": lambda **place: five_bar(**place).describe(),
    "welded": lambda **place: five_bar(cut="calf", offset=0.03, **place).describe(),
    "sprung": lambda **place: five_bar(spring=True, **place).describe(),
    "knee_motor": lambda **place: five_bar(("hip0", "knee1"), **place).describe(),
    "behind_hip": lambda **place: five_bar(hip=True, **place).describe(("hip0", "hip1")),
    "with_hip": lambda **place: five_bar(hip=True, **place).describe(),
    "four_bar": lambda **place: four_bar(**place).describe(),
    "spinning_rod": lambda **place: four_bar("balls", **place).describe(),
    "welded_rod": lambda **place: four_bar("welded", **place).describe(),
    "cylinder": lambda **place: cylinder(**place).describe(),
    "slider_crank": lambda **place: slider_crank(**place).describe(),
    "ankle": ankle,
    "delta": lambda **place: delta(**place).describe(),
    "universal_delta": lambda **place: delta("universal", **place).describe(),
    "linear_delta": lambda **place: delta(linear=True, **place).describe(),
    "hexapod": lambda **place: hexapod(**place).describe(),
    "spherical": lambda **place: spherical_four_bar(**place).describe(),
    "seven_hinges": lambda **place: seven_hinges(**place).describe(),
}


def cosine(a, b):
    return abs(a @ b) / np.linalg.norm(a) / np.linalg.norm(b)


def sine(a, b):
    return np.linalg.norm(np.cross(a, b)) / np.linalg.norm(a) / np.linalg.norm(b)


class Places(dict):
    """Each joint's origin, by name."""

    def __init__(self, robot, q):
        self._robot, self._data = robot, robot.model.createData()
        pinocchio.forwardKinematics(robot.model, self._data, q)
        super().__init__({name: self._data.oMi[k].translation for name, k in robot.tree.joint_ids.items()})

    def _on(self, link, placement):
        return self._data.oMi[self._robot.tree.link_ids[link]].act(np.array(placement.position))

    @property
    def foot(self):
        contact = self._robot.description.contacts[0]
        return self._on(contact.link, contact.placement)

    def loop(self, key):
        """By index or by name."""
        (loop,) = (loop for k, loop in enumerate(self._robot.description.loops) if key in (k, loop.name))
        return self._on(loop.link_a, loop.placement_a)

    def axis(self, name):
        (axis,) = (joint.axis for joint in self._robot.description.joints if joint.name == name)
        return self._data.oMi[self._robot.tree.joint_ids[name]].rotation @ axis / np.linalg.norm(axis)

    def turning(self, hinge, point, force):
        """The cosine between a force and the velocity of a point that turns about a hinge."""
        return cosine(force, np.cross(self.axis(hinge), point - self[hinge]))


def wander(model, steps=12):
    """Postures of a limb along a random walk from home."""
    random, postures = np.random.default_rng(0), [model.home]
    while len(postures) <= steps:
        step = random.uniform(-1, 1, len(model.sliding)) * np.where(model.sliding, 0.006, 0.15)
        postures += filter(None, [model.drive_to(postures[-1].driven + step, postures[-1])])
    return postures[1:]
