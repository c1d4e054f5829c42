"""Base state, passive joints and contact, from an IMU and the driven joints alone."""

from mft_wbc.estimation._estimator import StateEstimator
from mft_wbc.estimation._settings import EstimatorSettings
from mft_wbc.estimation._state import Sensors, State, copy_sensors, unpack_sensors

__all__ = ["EstimatorSettings", "Sensors", "State", "StateEstimator"]
__internal__ = ["copy_sensors", "unpack_sensors"]
