"""What can raise an alarm, read from one frame and the daemon's health."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shaftline.acquisition.assembler import BEYOND_ENGINE
from shaftline.acquisition.channel import NO_READING, OUT_OF_RANGE, STALE, STUCK
from shaftline.acquisition.fuel import BEYOND_RATING
from shaftline.acquisition.reduction import derating
from shaftline.alarms.coverage import OVERLOAD, Gap, consequence, gaps
from shaftline.frame import Frame
from shaftline.history.alarm_log import POWER_LIMIT
from shaftline.history.power_limit.uses import GRACE_S
from shaftline.history.sailing import IDLE_SHARE
from shaftline.quantities import QUANTITIES
from shaftline.records import Health, Severity
from shaftline.settings.monitoring import Alarms
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.times import duration
from shaftline_drivers.counter import STARTING

INSTRUMENT, MISSING = "instrument", "missing"
REMINDERS = TRIAL_DUE, ZEROING_DUE, JOURNAL_CAP = "trial-due", "zeroing-due", "journal-cap"
"""These come from the journal and the calendar, and not from a frame."""
DAEMON_FAULT_S = 5


class Cause(NamedTuple):
    """The condition behind an alarm. A cause that is not reported has ended."""

    key: str
    """Its kind, and after a colon the shaft, instrument or database."""
    present: bool
    """False where it is neither present nor gone: within the hysteresis, or not measured just now."""
    text: str = ""
    severity: Severity = "alarm"
    delay_s: float = 0
    level: float | None = None
    """The present value. The alarm records its peak."""
    unit: str = ""


def causes(frame: Frame, healths: Sequence[Health], under_way: bool, settings: Settings) -> Iterator[Cause]:
    limits = settings.alarms
    for shaft in settings.shafts:
        if section := frame.shafts.get(shaft.name):
            engine = "The engine" if len(settings.shafts) == 1 else f'The engine of shaft "{shaft.name}"'
            yield from _overload(shaft, engine, section.values, frame.ship.values, under_way, limits)
            yield from _barred(shaft, engine, section.values.get("engine_rpm"), under_way, limits)
    yield from _power_limit(frame, under_way, limits)
    lacking = list(gaps(frame, settings)) if under_way else []
    if under_way:
        yield from _stuck(frame, lacking, limits)
        yield from _missing(lacking, healths, limits)
    for health in healths:
        yield from _unhealthy(health, under_way, lacking, limits)


def _overload(
    shaft: Shaft,
    engine: str,
    values: Mapping[str, float],
    air: Mapping[str, float],
    under_way: bool,
    limits: Alarms,
) -> Iterator[Cause]:
    key, rpm, power_kw = f"overload:{shaft.name}", values.get("engine_rpm"), values.get("engine_power_kw")
    if rpm is None or power_kw is None:
        if under_way:
            yield Cause(key, False)
        return
    # Near standstill the limit falls to nothing, and a gauge's zero error alone would pass it.
    # A windmilling propeller's negative power is no load on the engine.
    if power_kw < IDLE_SHARE * shaft.engine.rated_power_kw:
        return
    limit_kw = shaft.engine.power_limit_kw(rpm, derating(shaft.engine, air))
    if limit_kw > 0 and (load_pct := 100 * power_kw / limit_kw) > 100 - limits.hysteresis_pct:
        text = (
            f"{engine} is over its {shaft.engine.binding_limit(rpm)}: "
            f"{power_kw:.0f} kW at {abs(rpm):.0f} rpm, where it may give {limit_kw:.0f} kW."
        )
        yield Cause(key, load_pct > 100, text, "alarm", limits.overload_s, load_pct, "% of the limit")


def _barred(shaft: Shaft, engine: str, rpm: float | None, under_way: bool, limits: Alarms) -> Iterator[Cause]:
    key, band = f"barred:{shaft.name}", limits.hysteresis_pct / 100
    ranges = shaft.engine.barred_ranges
    if rpm is not None and shaft.engine.is_barred(rpm):
        low, high = next((low, high) for low, high in ranges if low <= abs(rpm) <= high)
        text = f"{engine} dwells at {abs(rpm):.0f} rpm, in the barred range {low:g}–{high:g} rpm."
        yield Cause(key, abs(rpm) > IDLE_SHARE * shaft.engine.rated_rpm, text, "alarm", limits.barred_s)
    elif (
        under_way
        if rpm is None
        else any(low * (1 - band) < abs(rpm) < high * (1 + band) for low, high in ranges)
    ):
        yield Cause(key, False)


def _power_limit(frame: Frame, under_way: bool, limits: Alarms) -> Iterator[Cause]:
    if not (limit_kw := limits.shaft_power_limit_kw):
        return
    # The shafts that are measured may exceed the limit by themselves.
    power_kw = frame.driving_power_kw() or 0
    lacks_one = any("shaft_power_kw" not in shaft.values for shaft in frame.shafts.values())
    if power_kw > limit_kw * (1 - limits.hysteresis_pct / 100) or (lacks_one and under_way):
        text = f"Shaft power is {power_kw:.0f} kW, over the limit of {limit_kw:g} kW."
        yield Cause(
            POWER_LIMIT, power_kw > limit_kw, text, "alarm", min(limits.overload_s, GRACE_S), power_kw, "kW"
        )


def _missing(lacking: Sequence[Gap], healths: Sequence[Health], limits: Alarms) -> Iterator[Cause]:
    lost = {health.name for health in healths if health.kind == INSTRUMENT and not health.ok}
    for gap in lacking:
        # A stuck value and a lost instrument have alarms of their own, and a counter needs its window.
        excused = gap.reason in (STUCK, STARTING) or (
            gap.reason in (STALE, NO_READING) and gap.devices <= lost
        )
        text = f"{gap.subject} is missing ({gap.reason}).{consequence([gap])}"
        if gap.reason in (OUT_OF_RANGE, BEYOND_ENGINE, BEYOND_RATING):
            text += " Check the sensor, and its field's address, type, word order, scale and unit."
        yield Cause(f"{MISSING}:{gap.key}", not excused, text, _severity([gap]), limits.instrument_s)


def _severity(lacking: Sequence[Gap]) -> Severity:
    return "alarm" if any(OVERLOAD in gap.unwatched for gap in lacking) else "warning"


def _stuck(frame: Frame, lacking: Sequence[Gap], limits: Alarms) -> Iterator[Cause]:
    for shaft, section in (("", frame.ship), *frame.shafts.items()):
        for name, reason in section.missing.items():
            if reason == STUCK:
                what = QUANTITIES[name].label if name in QUANTITIES else name
                where = f' on shaft "{shaft}"' if shaft and len(frame.shafts) > 1 else ""
                text = f"{what}{where} is stuck: it stays the same while the plant moves."
                key = f"stuck:{shaft}.{name}" if shaft else f"stuck:{name}"
                text += consequence(gap for gap in lacking if key == f"stuck:{gap.key}")
                yield Cause(key, True, text, "warning", limits.instrument_s)


def _unhealthy(health: Health, under_way: bool, lacking: Sequence[Gap], limits: Alarms) -> Iterator[Cause]:
    key, name, detail = f"{health.kind}:{health.name}", health.name, health.detail.rstrip(".")
    if health.kind == INSTRUMENT:
        if under_way and not health.ok:
            text = f'Instrument "{name}" is lost: {detail}.'
            text += consequence(gap for gap in lacking if name in gap.devices)
            yield Cause(key, True, text, "warning", limits.instrument_s)
    elif health.kind == "database":
        behind_s = health.figures.get("backlog_age_s", 0)
        if not health.ok:
            yield Cause(key, True, f'Database "{name}" is behind: {detail}.', "warning", limits.database_s)
        elif behind_s > limits.database_s / 2:
            text = f'Database "{name}" is {duration(behind_s)} behind: {detail}.'
            yield Cause(key, behind_s > limits.database_s, text, "warning", DAEMON_FAULT_S)
    elif not health.ok and health.kind == "output":
        yield Cause(key, True, f'Output "{name}" gets no values: {detail}.', "warning", limits.instrument_s)
    elif not health.ok:
        yield Cause(key, True, f"{name.capitalize()}: {detail}.", "alarm", DAEMON_FAULT_S)

    free_mb = health.figures.get("free_mb")
    if free_mb is not None and free_mb < 1.2 * limits.disk_low_mb:
        text = f"The journal's disk has only {free_mb:.0f} MB free."
        yield Cause("disk-low", free_mb < limits.disk_low_mb, text, "warning", DAEMON_FAULT_S)
