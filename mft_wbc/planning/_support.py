"""Questions about the coming stance, and their answers."""

from dataclasses import dataclass

from mft_wbc.feasibility import LegLimits, Stance, StanceContact
from mft_wbc.kernels import Vector
from mft_wbc.model import Robot


@dataclass(frozen=True)
class SupportQuery:
    """A planner's question: where can the ZMP be in this stance, within friction and torque limits?

    Attributes:
        number: Tells it from earlier questions.
        base_position: In the world (m).
        com: In the world (m).
        feet: Where each foot touches the ground (m).
        plane_height: The z of the plane in which the ZMP is taken (m).
        headings: Each foot's yaw (rad). With them, the area is in space. Without them, it is in the sagittal plane.
        friction: Takes the place of the provider's own. The loop sets it once ``controller.friction`` has been retuned.
    """

    number: int
    base_position: Vector
    com: Vector
    feet: tuple[Vector, ...]
    plane_height: float
    headings: tuple[float, ...] = ()
    friction: float | None = None


@dataclass(frozen=True)
class SupportAnswer:
    """The pendular support area.

    Attributes:
        number: That of its question.
        span: Its lowest and highest x (m). None if the area is empty.
        vertices: Its corners (x, y), anticlockwise, if the question had headings (m).
    """

    number: int
    span: tuple[float, float] | None
    vertices: tuple[tuple[float, float], ...] = ()


class SupportProvider:
    """Answers a planner's questions in this process. Call it between ticks, or from another thread.

    Args:
        robot: The robot.
        friction: The ground's friction coefficient.

    Raises:
        InputError: The friction is not valid.
    """

    def __init__(self, robot: Robot, friction: float) -> None:
        self._robot, self._friction = robot, friction
        self._limits = LegLimits(robot)
        above = 0.0, 0.0, robot.home_height
        feet = tuple((0.05 * (-1) ** k, 0.0, 0.0) for k in range(len(robot.contact_names)))
        self(SupportQuery(0, above, above, feet, 0.0))  # compiles now, not between the first ticks

    def __call__(self, query: SupportQuery) -> SupportAnswer:
        """Compute a support area.

        Args:
            query: From ``Tick.query``, or from a planner's ``query``.

        Returns:
            What ``ControlLoop.answer`` or the planner's ``answer`` takes.
        """
        stance = stance_of(query, self._robot, self._friction)
        vertices = self._limits.support_area(stance, query.base_position, "pendular", query.plane_height).vertices
        return answer_of(query, [(x, y) for x, y in vertices.tolist()])


def is_sagittal(robot: Robot) -> bool:
    """Whether this robot's questions are about point feet in the sagittal plane."""
    return robot.layout.planar and all(foot.half_size is None for foot in robot.description.contacts)


def stance_of(query: SupportQuery, robot: Robot, friction: float) -> Stance:
    """In the sagittal plane the outer pyramid is the friction cone exactly. In space it is the QP's inner one."""
    friction = friction if query.friction is None else query.friction
    if query.headings:
        contacts = tuple(
            StanceContact(name=foot.name, position=place, rpy=(0, 0, yaw), half_size=foot.half_size, friction=friction)
            for foot, place, yaw in zip(robot.description.contacts, query.feet, query.headings, strict=True)
        )
        return Stance(mass=robot.mass, com=query.com, contacts=contacts, sides=8)
    contacts = tuple(
        StanceContact(name=name, position=(x, 0.0, z), friction=friction)
        for name, (x, _, z) in zip(robot.contact_names, query.feet, strict=True)
    )
    return Stance(mass=robot.mass, com=(query.com[0], 0.0, query.com[2]), contacts=contacts, pyramid="outer")


def answer_of(query: SupportQuery, vertices: list[tuple[float, float]]) -> SupportAnswer:
    along = [x for x, _ in vertices]
    span = (min(along), max(along)) if along else None
    return SupportAnswer(query.number, span, tuple(vertices) if query.headings else ())
