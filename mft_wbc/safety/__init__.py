"""Modes and faults, and the checks that tell a sensor's glitch from its failure."""

from mft_wbc.safety._faults import Fault, FaultKind, Mode
from mft_wbc.safety._settings import SupervisorSettings

__all__ = ["Fault", "FaultKind", "Mode", "SupervisorSettings"]
