"""The planner's output as topics."""

import array
import itertools
from typing import Any

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.bags import command_row
from mft_wbc.planning import Command, Planner, Reference
from mft_wbc.ros._conversions import fill_arrays

WHOLE_PLAN = "whole_plan"
_PLAN_ARRAYS = ("base_height", "base_pitch", "feet", "com_acceleration", "support")
_BALANCE_ARRAYS = ("com", "base_rotation", "posture")


class PlanTopics:
    """``whole_plan`` is for the other nodes. ``plan`` and ``balance`` name its parts, and cost nothing unless heard.

    Attributes:
        state: What the plan was made from. It is for the caller to fill or replace.
    """

    def __init__(self, node: Any, home_height: float) -> None:
        self._home_height, self.state = home_height, msg.State()
        self._whole, self._balance = msg.WholePlan(), msg.Balance()
        self._whole_publisher = node.create_publisher(msg.WholePlan, WHOLE_PLAN, node.sending_qos())
        self._parts = [
            (node.create_publisher(type(message), topic, node.sending_qos()), message)
            for topic, message in (("plan", self._balance.plan), ("balance", self._balance))
        ]

    def publish(self, run: int, planner: Planner, command: Command, reference: Reference | None, warning: str) -> None:
        """Without a ``reference``, the plan is for no run."""
        whole = self._whole
        whole.state, whole.run, whole.warning = self.state, run if reference else 0, warning
        whole.command[:] = command_row(command, self._home_height)
        if reference is not None:
            whole.reference[:] = array.array("d", reference.buffer.tobytes())
        whole.standing, whole.support_margin = planner.standing, planner.support_margin
        fill_arrays(whole, planner, ("footholds",))
        whole.support_span[:] = array.array("d", planner.support_span or ())
        whole.support_area[:] = array.array("d", itertools.chain(*planner.support_area))
        self._whole_publisher.publish(whole)
        if heard := [part for part in self._parts if part[0].get_subscription_count()]:
            self._fill_parts(command, planner.foothold, reference)
            for publisher, message in heard:
                publisher.publish(message)

    def _fill_parts(self, command: Command, foothold: float, reference: Reference | None) -> None:
        whole, balance, plan = self._whole, self._balance, self._balance.plan
        plan.state, plan.run, plan.warning = whole.state, whole.run, whole.warning
        plan.speed, plan.stand = command.speed, command.stand
        plan.height = self._home_height if command.height is None else command.height
        plan.standing, plan.foothold, plan.support_margin = whole.standing, foothold, whole.support_margin
        plan.support_span[:], balance.support_area[:] = whole.support_span, whole.support_area
        balance.shift[:], balance.rpy[:] = command.shift, command.rpy
        if reference is not None:
            fill_arrays(plan, reference, _PLAN_ARRAYS)
            fill_arrays(balance, reference, _BALANCE_ARRAYS)
