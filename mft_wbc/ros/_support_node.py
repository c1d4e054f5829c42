"""The ``support_area`` node: any kind of area, for any stance."""

from typing import Any

from rclpy.node import Node

from mft_wbc import srv  # type: ignore[attr-defined]
from mft_wbc.errors import InputError
from mft_wbc.feasibility import LegLimits, Stance, StanceContact, support_area
from mft_wbc.model import Robot
from mft_wbc.ros._base import NodeBase
from mft_wbc.ros._realtime import yield_cpu
from mft_wbc.ros._support_messages import from_point, read_stance, to_regions


class SupportNode(Node, NodeBase):
    def __init__(self) -> None:
        super().__init__("support_area")
        self._limits = LegLimits(Robot(self.declare_common().robot.describe(), rigid=True))
        foot = StanceContact(position=(0, 0, 0), friction=1)
        support_area(Stance(mass=1, com=(0, 0, 1), contacts=(foot,)))  # compile before the service appears
        self.create_service(srv.SupportArea, "support_area", self._serve)
        if self.declare("yield_cpu", False, "Run only on an idle CPU, so as never to delay a loop of normal priority."):
            yield_cpu()

    def _serve(self, request: Any, response: Any) -> Any:
        try:
            stance = read_stance(request)
            if request.torque_limits:
                base = from_point(request.base_position)
                area = self._limits.support_area(stance, base, request.kind, request.plane_height)
            else:
                area = support_area(stance, request.kind, request.plane_height)
        except (InputError, ArithmeticError) as error:
            response.message = str(error)[:1000]
            return response
        response.success, response.shape, response.regions = True, area.shape, to_regions(area)
        response.area, response.com_margin = area.area, area.margin(stance.com[:2])
        return response


def build() -> list[Any]:
    return [SupportNode()]
