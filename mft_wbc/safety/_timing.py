"""Whether samples come in time and in order."""

from collections.abc import Callable

from mft_wbc.kernels import bind, fields_of, kernel
from mft_wbc.safety._faults import Fault, FaultKind

FARTHEST_NS = 2**62 - 1
"""A time beyond this is taken as this, so that no difference overflows."""
NO_TIME = -(2**63)
"""In place of a stamp where there is no sample, and of a time that is not known yet."""

# What a check found, as bits.
BAD, LASTING, NEW, AFTER_A_BREAK = 1, 2, 4, 8

_FINE, _NO_SAMPLE, _STILL, _CLOCK_BACK, _STAMP_BACK, _OLD, _AHEAD, _GAP = range(8)
_PROBLEMS = {
    _NO_SAMPLE: (FaultKind.STALE_SENSORS, "no sample has arrived"),
    _STILL: (FaultKind.STALE_SENSORS, "neither the clock nor the sample has moved for {ticks} ticks"),
    _CLOCK_BACK: (FaultKind.TIME_BACKWARDS, "the clock went back by {seconds:.4g} s"),
    _STAMP_BACK: (FaultKind.TIME_BACKWARDS, "the sensors' stamp went back by {seconds:.4g} s"),
    _OLD: (FaultKind.STALE_SENSORS, "the sample is stamped {seconds:.4g} s ago"),
    _AHEAD: (FaultKind.STALE_SENSORS, "the sample is stamped {seconds:.4g} s ahead"),
    _GAP: (FaultKind.STALE_SENSORS, "no sample came for {seconds:.4g} s"),
}
_SHORTEST_TICK_NS = 1_000_000
"""What a tick counts for when the clock cannot say, because it stands still or went back."""
_GAP_FACTOR = 2.5
"""A sample that comes this many usual periods after the last one shows that some are missing."""


class _Times:
    timeout_ns: float
    glitch_ns: float
    glitches: int
    taken_stamp_ns: int
    """Of the last sample that was called new. A reset keeps it."""
    now_ns: int
    good_now_ns: int
    good_stamp_ns: int
    """Of the last good sample."""
    lost_ns: int
    still_ticks: int
    usual_period: float
    problem: int
    problem_ns: int
    """The duration that the problem's message gives."""
    lasting: bool


class TimingCheck:
    """Follows the stamps.

    Attributes:
        check: Takes the time now and the sample's stamp. Returns some of the bits below, and the time from the last
            new sample to this one (s).

            - ``BAD``: something is wrong with the time. ``problem`` says what.
            - ``LASTING``: such problems have gone on for too long.
            - ``NEW``: the sample is good, and not a repeat of the one before.
            - ``AFTER_A_BREAK``: it cannot be compared with the one before, so the time between them is given as zero.
    """

    def __init__(self, timeout: float, glitch_time: float) -> None:
        """Samples may be late or missing for ``timeout``, and time may stand or run back for ``glitch_time``."""
        self._times = times = fields_of(_Times)
        times.timeout_ns, times.glitch_ns = timeout * 1e9, glitch_time * 1e9
        self.check: Callable[[int, int], tuple[int, float]] = bind(_check, times, then=(0, 0))
        self.reset = bind(_reset, times)
        """Forget the past, so that any time may follow."""
        self.forget_sample()
        self.reset()

    def forget_sample(self) -> None:
        """The next sample is new, whatever its stamp."""
        self._times.taken_stamp_ns = NO_TIME

    @property
    def glitches(self) -> int:
        """Counts the gaps, and the samples with a problem."""
        return int(self._times.glitches)

    @property
    def lasting(self) -> bool:
        return bool(self._times.lasting)

    @property
    def problem(self) -> Fault | None:
        """What is wrong with the time of the last tick's sample."""
        times = self._times
        if times.problem == _FINE:
            return None
        kind, detail = _PROBLEMS[times.problem]
        return Fault(kind, detail.format(seconds=times.problem_ns * 1e-9, ticks=times.still_ticks))


@kernel
def _reset(times: _Times) -> None:
    times.now_ns = times.good_now_ns = times.good_stamp_ns = NO_TIME
    times.lost_ns = times.still_ticks = 0
    times.usual_period, times.problem, times.lasting = 0.0, _FINE, False


@kernel
def _check(times: _Times, now_ns: int, stamp_ns: int) -> tuple[int, float]:
    now_ns = min(max(now_ns, -FARTHEST_NS), FARTHEST_NS)
    if stamp_ns != NO_TIME:
        stamp_ns = min(max(stamp_ns, -FARTHEST_NS), FARTHEST_NS)
        if times.lasting and stamp_ns != times.taken_stamp_ns:  # it has been reported; go on from here
            _reset(times)
    is_still = now_ns == times.now_ns and stamp_ns == times.good_stamp_ns
    times.now_ns, times.still_ticks = now_ns, times.still_ticks + 1 if is_still else 0
    had_problem, times.lasting = times.problem != _FINE, False
    times.problem, times.problem_ns = _find_problem(times, now_ns, stamp_ns)
    if times.problem != _FINE:
        times.lasting = _has_lasted(times, now_ns, stamp_ns, had_problem)
        return BAD | LASTING if times.lasting else BAD, 0.0
    if stamp_ns == times.good_stamp_ns:
        return 0, 0.0
    _accept(times, now_ns, stamp_ns)
    before_ns, times.taken_stamp_ns = times.taken_stamp_ns, stamp_ns
    if before_ns == NO_TIME:
        return NEW, 0.0
    if before_ns == stamp_ns:
        return 0, 0.0
    if 0 < stamp_ns - before_ns <= times.timeout_ns + 1:
        return NEW, (stamp_ns - before_ns) * 1e-9
    return NEW | AFTER_A_BREAK, 0.0


@kernel
def _find_problem(times: _Times, now_ns: int, stamp_ns: int) -> tuple[int, int]:
    has_good = times.good_stamp_ns != NO_TIME
    if stamp_ns == NO_TIME:
        return _NO_SAMPLE, 0
    if _stands_still(times):
        return _STILL, 0
    if has_good and now_ns < times.good_now_ns:
        return _CLOCK_BACK, times.good_now_ns - now_ns
    if has_good and stamp_ns < times.good_stamp_ns:
        return _STAMP_BACK, times.good_stamp_ns - stamp_ns
    if abs(now_ns - stamp_ns) > times.timeout_ns:
        return _OLD if now_ns > stamp_ns else _AHEAD, abs(now_ns - stamp_ns)
    if has_good and stamp_ns - times.good_stamp_ns > times.timeout_ns:
        return _GAP, stamp_ns - times.good_stamp_ns
    return _FINE, 0


@kernel
def _has_lasted(times: _Times, now_ns: int, stamp_ns: int, had_problem: bool) -> bool:
    """Count a tick with a problem. Returns whether such ticks have gone on for too long."""
    times.glitches += 1
    times.lost_ns += _SHORTEST_TICK_NS
    if times.good_now_ns == NO_TIME:
        times.good_now_ns = now_ns
    waited_ns = now_ns - times.good_now_ns
    if now_ns == stamp_ns and not had_problem:  # the clock is the stamp itself, and one stamp may be corrupt
        waited_ns = 0
    too_old = stamp_ns != NO_TIME and stamp_ns == times.good_stamp_ns and now_ns - stamp_ns > times.timeout_ns
    backwards = _CLOCK_BACK <= times.problem <= _STAMP_BACK
    too_many = times.lost_ns > (times.glitch_ns if backwards else times.timeout_ns)
    return too_old or too_many or _stands_still(times) or waited_ns > times.timeout_ns


@kernel
def _stands_still(times: _Times) -> bool:
    return times.still_ticks * _SHORTEST_TICK_NS > times.glitch_ns


@kernel
def _accept(times: _Times, now_ns: int, stamp_ns: int) -> None:
    period = 0.0 if times.good_stamp_ns == NO_TIME else (stamp_ns - times.good_stamp_ns) * 1e-9
    usual = times.usual_period if times.usual_period else period
    if period > _GAP_FACTOR * usual and not times.lost_ns:
        times.glitches += 1
    times.usual_period = usual + 0.05 * (period - usual)
    times.good_now_ns, times.good_stamp_ns, times.lost_ns = now_ns, stamp_ns, 0
