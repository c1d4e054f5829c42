"""The pendulum's way through a whole plan, with the changes that the settings ask for."""

from collections.abc import Mapping, Sequence

import daqp
import numpy as np

from mft_wbc.config import MultiContactSettings
from mft_wbc.errors import InputError
from mft_wbc.feasibility import Stance, StanceContact, support_area
from mft_wbc.multi_contact._plan import Plan
from mft_wbc.multi_contact._segment import NoPlaneError, Segment, plan_segment

MAX_SAMPLES = 100_000


def plan_route(
    plan: Plan, mass: float, sizes: Mapping[str, tuple[float, float]], settings: MultiContactSettings
) -> tuple[Segment, ...]:
    """A segment for each stance, a whole number of samples long. ``sizes`` has each limb's half size."""
    period = settings.sample_period
    counts = [max(round(stance.step_duration * settings.time_scale / period), 1) for stance in plan.stances]
    if sum(counts) > MAX_SAMPLES:
        raise InputError(f"lasts {sum(counts)} samples of {period:g} s; the limit is {MAX_SAMPLES}")
    stances, segments = _stances(plan, mass, sizes, settings), list[Segment]()
    for index, (stance, count) in enumerate(zip(stances, counts, strict=True)):
        try:
            if settings.com_margin:
                stance = _moved_inside(stances[index : index + 2], settings.com_margin)
            start = np.array((segments[-1].stance if segments else stance).com)
            plane_height = plan.plane_height(index) + settings.com_raise
            segments.append(plan_segment(stance, start, count * period, plane_height, settings))
        except NoPlaneError as error:
            raise NoPlaneError(f"stances.{index}: {error}") from None
    return tuple(segments)


def unbalanced_stances(plan: Plan) -> list[int]:
    """Those whose contacts cannot hold the CoM at rest at both ends of their segment, whatever the robot."""
    sizes = dict.fromkeys(plan.limbs, (plan.contact_length / 2, plan.contact_width / 2))
    stances = _stances(plan, 1.0, sizes, MultiContactSettings())
    return [
        index
        for index, (before, stance) in enumerate(zip([stances[0], *stances], stances, strict=False))
        if min(map(support_area(stance, "static").margin, (before.com[:2], stance.com[:2]))) < -1e-9
    ]


def _stances(
    plan: Plan, mass: float, sizes: Mapping[str, tuple[float, float]], settings: MultiContactSettings
) -> list[Stance]:
    """Each with the CoM at which it ends."""
    return [
        Stance(
            mass=mass,
            com=(*stance.zmp[:2], plan.com_height + settings.com_raise),
            contacts=tuple(
                StanceContact(position=pose.pos, rpy=pose.rpy, half_size=sizes[limb], friction=plan.friction, name=limb)
                for limb, pose in stance.contacts.items()
            ),
            sides=settings.pyramid_sides,
        )
        for stance in plan.stances
    ]


def _moved_inside(stances: Sequence[Stance], margin: float) -> Stance:
    """The first, with its CoM at the nearest point that is ``margin`` inside the static area of each."""
    stance, areas = stances[0], [support_area(stance, "static") for stance in stances]
    point = np.array(stance.com[:2])
    if all(area.margin(point) >= margin for area in areas):
        return stance
    if all(area.regions for area in areas):
        normals, offsets = map(np.concatenate, zip(*(area.regions[0].halfplanes() for area in areas), strict=True))
        room = offsets - normals @ point - margin
        shift, _, status, _ = daqp.solve(np.eye(2), np.zeros(2), normals, room, np.full(len(room), -1e30))
        if status > 0:
            return stance.model_copy(update={"com": (*(point + shift).tolist(), stance.com[2])})
    raise NoPlaneError(
        f"no plane height serves: no point is multi_contact.com_margin ({margin:g} m) inside the static areas of this "
        "stance and the next"
    )
