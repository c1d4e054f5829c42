"""Whether samples come in time and in order."""

from mft_wbc.safety._faults import Fault, FaultKind

_SHORTEST_TICK_NS = 1_000_000
"""What a tick counts for when the clock cannot say, because it stands still or went back."""
_GAP_FACTOR = 2.5
"""A sample that comes this many usual periods after the last one shows that some are missing."""


class TimingCheck:
    """Follows the stamps.

    Attributes:
        problem: What is wrong with the time of the last tick's sample, or None.
        lasting: Whether such problems have gone on for too long.
        is_new: Whether that sample is good, and not a repeat of the one before.
        period: The time from the last good sample to a new one (s). It is zero for the first.
        glitches: Counts the gaps, and the samples with a problem.
    """

    def __init__(self, timeout: float, glitch_time: float) -> None:
        """Samples may be late or missing for ``timeout``, and time may stand or run back for ``glitch_time``."""
        self._timeout_ns, self._glitch_ns = timeout * 1e9, glitch_time * 1e9
        self.glitches = 0
        self.reset()

    def reset(self) -> None:
        """Forget the past, so that any time may follow."""
        self._now_ns: int | None = None
        self._good_now_ns: int | None = None
        self._good_stamp_ns: int | None = None
        self._lost_ns = self._still_ticks = 0
        self._usual_period = self.period = 0.0
        self.problem: Fault | None = None
        self.lasting = self.is_new = False

    def check(self, now_ns: int, stamp_ns: int | None) -> None:
        """``stamp_ns`` is None where there is no sample."""
        before_ns, self._now_ns = self._now_ns, now_ns
        self._still_ticks = self._still_ticks + 1 if now_ns == before_ns and stamp_ns == self._good_stamp_ns else 0
        had_problem, self.problem = self.problem is not None, self._find_problem(now_ns, stamp_ns)
        self.is_new = self.lasting = False
        if self.problem is None and stamp_ns is not None:
            self._accept(now_ns, stamp_ns)
            return
        self.glitches += 1
        if self._good_now_ns is None:
            self._good_now_ns = now_ns
        self._lost_ns += _SHORTEST_TICK_NS
        waited_ns = now_ns - self._good_now_ns
        if now_ns == stamp_ns and not had_problem:  # the clock is the stamp itself, and one stamp may be corrupt
            waited_ns = 0
        too_old = stamp_ns is not None and stamp_ns == self._good_stamp_ns and now_ns > stamp_ns + self._timeout_ns
        backwards = self.problem is not None and self.problem.kind is FaultKind.TIME_BACKWARDS
        too_many = self._lost_ns > (self._glitch_ns if backwards else self._timeout_ns)
        self.lasting = too_old or too_many or self._stands_still() or waited_ns > self._timeout_ns

    def _stands_still(self) -> bool:
        return self._still_ticks * _SHORTEST_TICK_NS > self._glitch_ns

    def _find_problem(self, now_ns: int, stamp_ns: int | None) -> Fault | None:
        good_now_ns, good_stamp_ns = self._good_now_ns, self._good_stamp_ns
        if stamp_ns is None:
            return Fault(FaultKind.STALE_SENSORS, "no sample has arrived")
        if self._stands_still():
            detail = f"neither the clock nor the sample has moved for {self._still_ticks} ticks"
            return Fault(FaultKind.STALE_SENSORS, detail)
        if good_now_ns is not None and good_stamp_ns is not None:
            if now_ns < good_now_ns:
                return Fault(FaultKind.TIME_BACKWARDS, f"the clock went back by {_seconds(good_now_ns - now_ns)}")
            if stamp_ns < good_stamp_ns:
                detail = f"the sensors' stamp went back by {_seconds(good_stamp_ns - stamp_ns)}"
                return Fault(FaultKind.TIME_BACKWARDS, detail)
        if abs(age_ns := now_ns - stamp_ns) > self._timeout_ns:
            detail = f"the sample is stamped {_seconds(abs(age_ns))} {'ago' if age_ns > 0 else 'ahead'}"
            return Fault(FaultKind.STALE_SENSORS, detail)
        if good_stamp_ns is not None and stamp_ns - good_stamp_ns > self._timeout_ns:
            return Fault(FaultKind.STALE_SENSORS, f"no sample came for {_seconds(stamp_ns - good_stamp_ns)}")
        return None

    def _accept(self, now_ns: int, stamp_ns: int) -> None:
        self.is_new = stamp_ns != self._good_stamp_ns
        if not self.is_new:
            return
        self.period = 0.0 if self._good_stamp_ns is None else (stamp_ns - self._good_stamp_ns) * 1e-9
        usual = self._usual_period or self.period
        if self.period > _GAP_FACTOR * usual and not self._lost_ns:
            self.glitches += 1
        self._usual_period = usual + 0.05 * (self.period - usual)
        self._good_now_ns, self._good_stamp_ns, self._lost_ns = now_ns, stamp_ns, 0


def _seconds(duration_ns: int) -> str:
    return f"{duration_ns * 1e-9:.4g} s"
