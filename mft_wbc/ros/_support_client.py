"""Asking the ``support_area`` service without ever waiting for it."""

import functools
import time
from collections.abc import Callable
from typing import Any

from mft_wbc import srv  # type: ignore[attr-defined]
from mft_wbc.model import Robot
from mft_wbc.planning import SupportAnswer, SupportQuery, answer_of
from mft_wbc.ros._support_messages import blank_request, fill_request

_WARNING_TIME = 2.0
"""A warning outlasts its cause by this long, so that the diagnostics are sure to show it (s)."""


class SupportClient:
    """Only the answer to the last question is passed on."""

    def __init__(self, node: Any, robot: Robot, deliver: Callable[[SupportAnswer], None]) -> None:
        self._node, self._request, self._deliver = node, blank_request(robot), deliver
        self._client = node.create_client(srv.SupportArea, "support_area")
        self._future: Any = None
        self._then: Callable[[], None] | None = None
        self._prompt, self._asked_at = True, 0.0
        self._warning = "", 0.0
        self._patience = node.declare(
            "support_area_timeout", 0.5, "How long lockstep waits for an answer (s).", (0.0, 3600.0)
        )
        if node.lockstep:
            node.steady_timer(0.05, self._give_up)

    @property
    def warning(self) -> str:
        return self._warning[0] if time.monotonic() < self._warning[1] else ""

    def await_service(self) -> None:
        if self._node.declare(
            "await_support_area", False, "Wait up to a minute for the service before the first tick."
        ):
            self._client.wait_for_service(60.0)

    def missed(self) -> None:
        self._warn("the support_area service is slow or dead; walking without it")

    def ask(self, query: SupportQuery, friction: float, then: Callable[[], None] | None = None) -> None:
        """In lockstep, ``then`` is called once the answer is in: holding simulated time makes the run repeatable.
        A service that has let that run out is not waited for again until it answers."""
        if self._future is not None:
            self._client.remove_pending_request(self._future)
        self._future, self._then, self._asked_at = None, then, time.monotonic()
        if self._client.service_is_ready():
            fill_request(self._request, query, friction)
            self._future = self._client.call_async(self._request)
            self._future.add_done_callback(functools.partial(self._on_response, query))
        else:
            self._warn("the support_area service is not available; walking without it")
        if self._future is None or not self._prompt:
            self._release()

    def _on_response(self, query: SupportQuery, future: Any) -> None:
        if future is not self._future:
            return
        self._future, self._prompt, response = None, True, future.result()
        if response.success:
            self._deliver(answer_of(query, [(v.x, v.y) for region in response.regions for v in region.vertices]))
        else:
            self._warn(f"the support_area service refused: {response.message}")
        self._release()

    def _give_up(self) -> None:
        if self._then is not None and time.monotonic() > self._asked_at + self._patience:
            self._node.get_logger().warning("support_area did not answer in time, so this run may not repeat")
            self._prompt = False
            self._release()

    def _release(self) -> None:
        then, self._then = self._then, None
        if then is not None:
            then()

    def _warn(self, text: str) -> None:
        self._warning = text, time.monotonic() + _WARNING_TIME
