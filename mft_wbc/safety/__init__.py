"""Modes and faults, and the checks that tell a sensor's glitch from its failure."""

from mft_wbc.safety._faults import Fault, FaultKind, Mode, fault_from
from mft_wbc.safety._settings import SupervisorSettings
from mft_wbc.safety._supervisor import Supervisor

__all__ = ["Fault", "FaultKind", "Mode", "SupervisorSettings"]
__internal__ = ["Supervisor", "fault_from"]
