"""Runs the cross-checks, which catch a believable wrong value by comparing it with the other channels."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from statistics import fmean

from shaftline.alarms.causes import Cause
from shaftline.alarms.log_check import LEAST_KNOTS, LOG, LogComparison, Speeds, log_doubt_now
from shaftline.alarms.working_point import SFOC, STOPPED_SPEED, TORQUE, ZERO, Judgement, Way, shaft_doubts
from shaftline.frame import Frame, Section
from shaftline.history.sailing import sailing
from shaftline.settings.root import Settings

MEAN_S = 60
LEAST_KNOWN = 0.25
"""A quantity has a mean if this share of the minute's frames hold it."""
SETTLING_MINUTES, COASTING_MINUTES = 3, 30
"""With no speed to show that she has settled, the levers must have stood for the longer time."""
SETTLED_SHARE, SETTLED_KNOTS = 0.03, 0.4

_OF_SHIP = ("stw_knots", "sog_knots")
_OF_SHAFT = ("engine_rpm", "pitch_pct", "torque_knm", "shaft_power_kw", "engine_power_kw", "fuel_kg_h")


class CrossChecks:
    """Judges the means of each minute, so that waves and a mixing tank's swings average out."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._frames: list[Frame] = []
        self._zeros: list[str | None] = []
        self._gathered_s = 0.0
        self._minutes: deque[Frame] = deque(maxlen=COASTING_MINUTES + 1)
        self._log = LogComparison()
        keys = [(check, shaft.name) for shaft in settings.shafts for check in (SFOC, TORQUE, ZERO)]
        # What cannot be judged is neither present nor gone: a drifted zero stays a warning at sea.
        self._undecided = {
            (check, shaft): Cause(f"implausible:{shaft}.{check}" if shaft else f"implausible:{check}", False)
            for check, shaft in (*keys, (LOG, ""))
            if check in settings.alarms.cross_checks
        }
        self._causes = list(self._undecided.values())

    def causes(self, frame: Frame, step_s: float) -> list[Cause]:
        zeros = [shaft.labels.get("calibration") for shaft in frame.shafts.values()]
        if zeros != self._zeros:
            # What was seen with the old zero says nothing of the new one.
            self._zeros, self._frames, self._gathered_s = zeros, [], 0.0
            self._causes = list(self._undecided.values())
        self._frames.append(frame)
        self._gathered_s += step_s
        if self._gathered_s >= MEAN_S:
            self._minutes.append(_mean_frame(self._frames))
            self._frames, self._gathered_s = [], 0.0
            self._causes = list(self._judge(self._minutes[-1]))
        return self._causes

    def _judge(self, means: Frame) -> Iterator[Cause]:
        settings, settled = self._settings, self._is_settled()
        found = {(doubt.check, shaft): doubt for shaft, doubt in _of_shafts(means, settings, settled)}
        if (speeds := _speeds(means, settings, settled)) and (of_log := self._log.add(speeds)):
            found[LOG, ""] = of_log
        for (check, shaft), cause in self._undecided.items():
            if not (doubt := found.get((check, shaft))):
                yield cause
            elif doubt.finding:
                where = f' on shaft "{shaft}"' if shaft and len(settings.shafts) > 1 else ""
                text = f"{doubt.finding}{where}. {doubt.likely_cause}"
                yield Cause(cause.key, True, text, "warning", settings.alarms.cross_check_s)

    def _is_settled(self) -> bool:
        now, knots = self._minutes[-1], _knots(self._minutes[-1].ship.values)
        span = COASTING_MINUTES if knots is None else SETTLING_MINUTES
        if len(self._minutes) <= span:
            return False
        for then in list(self._minutes)[-span - 1 : -1]:
            if abs((knots or 0) - (_knots(then.ship.values) or 0)) > SETTLED_KNOTS:
                return False
            for shaft in self._settings.shafts:
                for name, full in ("engine_rpm", shaft.engine.rated_rpm), ("pitch_pct", 100):
                    after, before = (_values(each, shaft.name).get(name, 0) for each in (now, then))
                    if abs(after - before) > SETTLED_SHARE * full:
                        return False
        return True


def doubts_now(frame: Frame, settings: Settings) -> Iterator[tuple[str, Judgement]]:
    """What one frame can show, each with its shaft's name or none. She is taken to be settled."""
    found = list(_of_shafts(frame, settings, settled=True))
    if speeds := _speeds(frame, settings, settled=True):
        found.append(("", log_doubt_now(speeds)))
    return (each for each in found if each[1].check in settings.alarms.cross_checks)


def _values(frame: Frame, shaft: str) -> Mapping[str, float]:
    return frame.shafts[shaft].values if shaft in frame.shafts else {}


def _knots(ship: Mapping[str, float]) -> float | None:
    """The greater of the two speeds, as either may be the faulty one."""
    return max((abs(ship[name]) for name in _OF_SHIP if name in ship), default=None)


def _of_shafts(frame: Frame, settings: Settings, settled: bool) -> Iterator[tuple[str, Judgement]]:
    knots = _knots(frame.ship.values)
    turning = {
        shaft.name
        for shaft in settings.shafts
        if abs(_values(frame, shaft.name).get("engine_rpm", 0)) > STOPPED_SPEED * shaft.engine.rated_rpm
    }
    for shaft in settings.shafts:
        if section := frame.shafts.get(shaft.name):
            grade = settings.fuel.all_grades.get(section.labels.get("fuel_grade", settings.fuel.grade))
            way = Way(knots, settled, by_another_shaft=bool(turning - {shaft.name}))
            for doubt in shaft_doubts(shaft, section.values, way, grade.lcv_kj_kg if grade else None):
                yield shaft.name, doubt


def _speeds(frame: Frame, settings: Settings, settled: bool) -> Speeds | None:
    ship, shafts = frame.ship.values, {name: own.values for name, own in frame.shafts.items()}
    if not ship.keys() >= set(_OF_SHIP) or (_knots(ship) or 0) < LEAST_KNOTS:
        return None
    if not sailing(ship, shafts, settings).under_way:
        return None
    plant = frame.plant()
    if min(plant.get("engine_rpm", 0), plant.get("pitch_pct", 0)) < 0:
        return None  # Astern, the log is negative and the speed over ground is not.
    rpm = plant.get("engine_rpm") if settled else None
    return Speeds(ship["stw_knots"], abs(ship["sog_knots"]), rpm, plant.get("pitch_pct", 100))


def _mean_frame(frames: list[Frame]) -> Frame:
    def mean(sections: list[Section], names: tuple[str, ...]) -> Section:
        columns = {name: [each.values[name] for each in sections if name in each.values] for name in names}
        means = {name: fmean(own) for name, own in columns.items() if len(own) >= LEAST_KNOWN * len(frames)}
        return Section(means, {}, sections[-1].labels)

    shafts = defaultdict(list)
    for frame in frames:
        for name, section in frame.shafts.items():
            shafts[name].append(section)
    ship = mean([frame.ship for frame in frames], _OF_SHIP)
    return Frame(frames[-1].time, ship, {name: mean(own, _OF_SHAFT) for name, own in shafts.items()})
