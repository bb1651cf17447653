"""The speed log against the speed over ground, with the propeller as a witness.

A current changes only the speed over ground. A faulty log also changes the log's speed for each rpm.
"""

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from shaftline.alarms.working_point import Judgement

LOG = "log"
LEAST_KNOTS = 5
"""Slower than this, a stream or leeway can be most of the speed."""
TIDE_MINUTES, BRIEF_MINUTES = 745, 20
"""A tidal stream cancels over 12 h 25 min."""
STRONGEST_CURRENT_KNOTS = 7
AGREEMENT = 0.03
HYSTERESIS = 0.7
"""A warning clears below this share of its limit."""
PITCH_STEP_PCT = 5
_UNITS = {1.852: "km/h", 0.5144: "m/s"}


class Limit(NamedTuple):
    """A difference counts if it exceeds both."""

    knots: float
    share: float


BRIEF, OVER_A_TIDE, WITNESSED = Limit(3.5, 0.3), Limit(1.2, 0.12), Limit(0.6, 0.07)


class Speeds(NamedTuple):
    """Means over a minute under way."""

    stw_knots: float
    sog_knots: float
    rpm: float | None = None
    """None unless the plant is settled."""
    pitch_pct: float = 100

    @property
    def setting(self) -> int:
        return round(self.pitch_pct / PITCH_STEP_PCT)

    @property
    def drive(self) -> float:
        """Within one setting, speed is nearly proportional to this."""
        return (self.rpm or 0) * self.pitch_pct


class LogComparison:
    def __init__(self) -> None:
        self._minutes: deque[Speeds] = deque(maxlen=TIDE_MINUTES)
        self._knots_per_drive: dict[int, float] = {}
        """By setting, from the last tide in which log and ground speed agreed."""

    def add(self, minute: Speeds) -> Judgement | None:
        """None until there is enough to judge."""
        self._minutes.append(minute)
        if len(self._minutes) < BRIEF_MINUTES:
            return None
        recent = list(islice(reversed(self._minutes), BRIEF_MINUTES))
        if doubt := _judged(recent, BRIEF, self._log_shift(recent), f" for {BRIEF_MINUTES} min"):
            return doubt
        if len(self._minutes) < TIDE_MINUTES:
            return Judgement(LOG) if _agree(recent) else None
        shift = self._log_shift(self._minutes)
        limit = OVER_A_TIDE if shift is None else WITNESSED
        if doubt := _judged(self._minutes, limit, shift, " over a whole tide"):
            return doubt
        if _agree(self._minutes):
            self._learn()
        is_near = _judged(self._minutes, Limit(HYSTERESIS * limit.knots, HYSTERESIS * limit.share), shift, "")
        return None if is_near else Judgement(LOG)

    def _learn(self) -> None:
        settings: dict[int, list[Speeds]] = {}
        for minute in self._minutes:
            if minute.drive > 0:
                settings.setdefault(minute.setting, []).append(minute)
        for setting, own in settings.items():
            if len(own) >= BRIEF_MINUTES:
                knots = sum(each.stw_knots for each in own)
                self._knots_per_drive[setting] = knots / sum(each.drive for each in own)

    def _log_shift(self, minutes: Sequence[Speeds]) -> float | None:
        """How many knots more the log shows than it did at these rpm. None if that is not known."""
        shifts = [
            each.stw_knots - self._knots_per_drive[each.setting] * each.drive
            for each in minutes
            if each.drive > 0 and each.setting in self._knots_per_drive
        ]
        return sum(shifts) / len(shifts) if 2 * len(shifts) > len(minutes) else None


def log_doubt_now(speeds: Speeds) -> Judgement:
    """From one moment, which can show only a gross fault."""
    return _judged([speeds], BRIEF, None, "") or Judgement(LOG)


def _means(minutes: Sequence[Speeds]) -> tuple[float, float]:
    count = len(minutes)
    return sum(each.stw_knots for each in minutes) / count, sum(each.sog_knots for each in minutes) / count


def _agree(minutes: Sequence[Speeds]) -> bool:
    stw, sog = _means(minutes)
    return abs(stw - sog) <= AGREEMENT * sog


def _judged(minutes: Sequence[Speeds], limit: Limit, log_shift: float | None, span: str) -> Judgement | None:
    stw, sog = _means(minutes)
    if abs(gap := stw - sog) <= max(limit.knots, limit.share * sog):
        return None
    if log_shift is not None and log_shift / gap < 0.5:
        if abs(gap) <= STRONGEST_CURRENT_KNOTS:
            return None
        cause = "The log still fits the rpm, so check the source, unit and scale of the speed over ground."
    else:
        cause = _cause_in_log(stw / sog if sog > 0 else 0)
        cause += " Or a current has set her all that time." if log_shift is None else ""
    return Judgement(LOG, f"The log shows {stw:z.1f} kn against {sog:.1f} kn over ground{span}", cause)


def _cause_in_log(ratio: float) -> str:
    for factor, unit in _UNITS.items():
        if abs(ratio / factor - 1) < 0.12:
            return f"The log may give {unit}: check the unit and scale of both speeds."
    if 0.5 < ratio < 1:
        return "The log's sensor is probably fouled: clean it, and check its calibration."
    return "Check the log's sensor and calibration, and the unit, scale and word order of both speeds."
