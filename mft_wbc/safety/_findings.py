"""What the checks of the signals have found, in words."""

import math
from collections.abc import Iterator, Sequence

from mft_wbc.model import GRAVITY
from mft_wbc.safety._evidence import LEAST_LIFT, MOST_LIFT
from mft_wbc.safety._faults import Fault, FaultKind
from mft_wbc.safety._signals import BRIEF, Records, Rows, Verdict

FIELDS = ("joint_position", "joint_velocity", "joint_torque", "orientation", "angular_velocity", "linear_acceleration")
"""Of a sample, in the order of a row."""


class Findings:
    """Reads the records that the kernels keep.

    Attributes:
        malformed: For a field that was not an array of the right length, what it was.
    """

    def __init__(self, joints: Sequence[str], rows: Rows, patience: float) -> None:
        self._joints, self._rows, self._patience = joints, rows, patience
        labels = joints, joints, joints, "xyzw", "xyz", "xyz"
        self._names = [(field, label) for field, group in zip(FIELDS, labels, strict=True) for label in group]
        self.malformed: dict[str, str] = {}

    def failures(self) -> list[Fault]:
        kinds = {
            FaultKind.FROZEN_SENSORS: self._frozen(),
            FaultKind.INVALID_SENSORS: (*self._bad_values(), *self._contradictions()),
            FaultKind.OVERSPEED: self._overspeeds(),
        }
        return [Fault(kind, detail) for kind, details in kinds.items() for detail in dict.fromkeys(details)]

    def warnings(self) -> list[str]:
        stuck = [
            name for name, is_stuck in zip(self._joints, self._rows.drives["torque_stuck"], strict=True) if is_stuck
        ]
        warnings = [f"joint_torque at {name} is stuck, so the command stands in for it" for name in stuck]
        if self._rows.imu["orientation_stuck"][0]:
            warnings.append("orientation is stuck, so the tilt comes from the gyro and gravity")
        return warnings

    def missing(self) -> list[str]:
        verdicts = self._rows.signals["verdict"].tolist()
        return [
            field if field == "orientation" else f"{field} at {label}"
            for (field, label), verdict in zip(self._names, verdicts, strict=True)
            if verdict == Verdict.MISSING
        ]

    def _frozen(self) -> Iterator[str]:
        imu, frozen = self._rows.imu, self._rows.drives["frozen"]
        if joints := [name for name, is_frozen in zip(self._joints, frozen, strict=True) if is_frozen]:
            yield f"the position or velocity of {', '.join(joints)} stopped changing"
        parts = {"angular_velocity": imu["gyro_frozen"][0], "linear_acceleration": imu["accelerometer_frozen"][0]}
        if fields := [field for field, is_frozen in parts.items() if is_frozen]:
            yield f"the IMU's {' and '.join(fields)} stopped changing"

    def _bad_values(self) -> Iterator[str]:
        for index in (self._rows.signals["bad_time"] > self._patience).nonzero()[0]:
            field, label = self._names[index]
            signal = self._rows.signals[index]
            yield (math.isinf(signal.bad_value) and self.malformed.get(field)) or _bad_value(field, label, signal)

    def _contradictions(self) -> Iterator[str]:
        for name, time in zip(self._joints, self._rows.drives["drift_time"], strict=True):
            if time > BRIEF:
                yield f"joint_velocity at {name} disagrees with its position; check the units and signs of both"
        imu = self._rows.imu
        if imu["drift_time"][0] > BRIEF:
            yield "angular_velocity disagrees with the orientation; check that it is in rad/s, and its axes"
        if not LEAST_LIFT < (lift := imu["mean_lift"][0]) < MOST_LIFT:
            yield f"linear_acceleration averages {lift:.3g} m/s² upward, not {GRAVITY}; check its unit and its sign"

    def _overspeeds(self) -> Iterator[str]:
        drives, count = self._rows.drives, len(self._joints)
        for k in (drives["overspeed_time"] > BRIEF).nonzero()[0]:
            speed, by_position = self._rows.clean[count + k], drives["differenced_speed"][k]
            detail = f"{self._joints[k]} turns at {speed:.4g} rad/s, over {drives['top_speed'][k]:g} rad/s"
            if abs(by_position) < 0.2 * abs(speed):
                detail += f", but its position moves at {by_position:.3g}; is joint_velocity in rad/s?"
            yield detail


def _bad_value(field: str, label: str, signal: Records) -> str:
    value = signal.bad_value
    if signal.bad_verdict == Verdict.NOT_UNIT:
        return "orientation is not a unit quaternion"
    if signal.bad_verdict == Verdict.ALL_ZEROS:
        return "linear_acceleration is all zeros"
    if signal.bad_verdict == Verdict.NOT_GRAVITY:
        hint = "is it in g?" if 0.5 < value < 2.0 else "it must be in m/s², with gravity left in"
        return f"linear_acceleration is {value:.3g} m/s² from a standing start, not {GRAVITY}; {hint}"
    if signal.bad_verdict == Verdict.JUMPED:
        return "orientation jumps" if field == "orientation" else f"{field} at {label} jumped to {value:.4g}"
    if not math.isfinite(value):
        return f"{field} at {label} is not finite"
    is_angle = field in ("joint_position", "joint_velocity", "angular_velocity")
    hint = (
        "; is it in degrees?"
        if is_angle and abs(value) > math.tau and signal.low < math.radians(value) < signal.high
        else ""
    )
    return f"{field} at {label} is {value:.4g}, not within {signal.low:.4g} to {signal.high:.4g}{hint}"
