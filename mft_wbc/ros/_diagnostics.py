"""The controller's entry in /diagnostics."""

from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from mft_wbc.ros._conversions import to_stamp

_WINDOW = 4096


class Diagnostics:
    """Loop timing since the last report."""

    def __init__(self, node: Any, hardware: str) -> None:
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._name, self._hardware = node.get_fully_qualified_name(), hardware
        self._times = np.zeros((2, _WINDOW), dtype=np.int64)
        self._count = self._since_ns = self._longest_gap_ns = self._last_ns = self.qp_failures = 0

    def add(self, started_ns: int, tick_ns: int, wbc_ns: int) -> None:
        """On the steady clock."""
        slot = self._count % _WINDOW
        self._times[0, slot], self._times[1, slot] = tick_ns, wbc_ns
        self._longest_gap_ns = max(self._longest_gap_ns, started_ns - (self._last_ns or started_ns))
        self._count, self._last_ns = self._count + 1, started_ns

    def publish(self, steady_ns: int, stamp_ns: int, error: str, warnings: list[str], facts: dict[str, str]) -> None:
        """``facts`` has the mode, and anything else to list."""
        values = {
            **facts,
            "rate_hz": f"{self._count / (steady_ns - self._since_ns) * 1e9:.0f}",
            "qp_failures": str(self.qp_failures),
        }
        if count := min(self._count, _WINDOW):
            values["longest_gap_us"] = f"{self._longest_gap_ns / 1000:.0f}"
            for name, times in zip(("tick", "wbc"), np.sort(self._times[:, :count]), strict=True):
                for label, share in (("p50", 0.5), ("p99", 0.99), ("max", 1.0)):
                    values[f"{name}_{label}_us"] = f"{times.item(int(share * (count - 1))) / 1000:.0f}"
        self._count, self._since_ns, self._longest_gap_ns = 0, steady_ns, 0
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if error else DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK,
            name=self._name,
            hardware_id=self._hardware,
            message=error or "; ".join(warnings) or facts["mode"],
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = to_stamp(stamp_ns)
        self._publisher.publish(message)
