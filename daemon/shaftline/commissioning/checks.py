"""The findings of `shaftline check`, which set-up shows too."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from shaftline.acquisition import channel
from shaftline.advice.readiness import plan_overview
from shaftline.alarms.cross_checks import doubts_now
from shaftline.alarms.log_check import LOG
from shaftline.alarms.working_point import SFOC, TORQUE, ZERO
from shaftline.errors import InputError
from shaftline.frame import Frame, Section
from shaftline.quantities import QUANTITIES
from shaftline.records import Health
from shaftline.settings.root import Settings
from shaftline.settings.signals import SHAFT_SIGNALS, SHIP_SIGNALS, Signal
from shaftline.storage.journal import Journal
from shaftline.times import duration
from shaftline.trial.manager import require_trial_channels

SILENT = "Nothing gives this field. If the device is well, see what it sends with `shaftline probe`."
REMEDIES = {
    channel.NO_READING: SILENT,
    channel.STALE: "It came and stopped. If the instrument is slow, raise stale_s under [acquisition].",
    channel.OUT_OF_RANGE: "Check the address, type, order, scale and unit with `shaftline probe`.",
    channel.WRONG_UNIT: "The instrument's unit does not suit this channel. Choose another field.",
    channel.STUCK: "It stands still while the plant moves. Check the sensor.",
    "no return flow": "Mend fuel_return first.",
    "more fuel returns than is supplied": "See whether supply and return are swapped, and check their units.",
    "no fuel density": "A volume meter needs density_15c_kg_m3 under [fuel].",
    "no fuel temperature": "A volume meter needs a temperature channel, or metered_at_c under [fuel].",
    "a fuel this light needs a measured density": "Give the meter's density as a channel.",
}
USUAL_REMEDIES = {
    "device": "See what is on its link with `shaftline probe`.",
    "output": "Check its address, and any password or certificate.",
    "database": "Check its url, and that the server runs.",
}
# Where a frame shows a channel that it does not hold under its own name.
SHOWN_AS = {"thrust_bridge": "thrust_kn", "fuel_supply": "fuel_kg_h", "fuel_return": "fuel_return_kg_h"}
CROSS_CHECKS = {SFOC: "SFOC", TORQUE: "torque against rpm", ZERO: "torque at rest", LOG: "log against ground"}


class CheckRow(NamedTuple):
    kind: str
    name: str
    ok: bool
    detail: str
    remedy: str = ""


def part_row(kind: str, part: Health) -> CheckRow:
    """A failing part words its state as "what is wrong; what to do"."""
    finding, _, remedy = part.detail.partition("; ")
    if part.ok or not remedy:
        return CheckRow(kind, part.name, part.ok, part.detail, "" if part.ok else USUAL_REMEDIES[kind])
    return CheckRow(kind, part.name, False, finding, f"{remedy[0].upper()}{remedy[1:]}.")


def journal_row(settings: Settings) -> CheckRow:
    directory = settings.storage.directory
    nearest = next(folder for folder in (directory, *directory.parents) if folder.exists())
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return CheckRow("journal", "directory", True, str(directory))
    return CheckRow(
        "journal", "directory", False, f"cannot write in {nearest}", "Set directory under [storage]."
    )


def plan_rows(settings: Settings, journal: Journal | None) -> Iterator[CheckRow]:
    if not settings.trial.rpm:
        return
    try:
        plan = plan_overview(settings, journal, None)
        if settings.devices:
            require_trial_channels(settings)
    except InputError as refusal:
        yield CheckRow("trial", "plan", False, str(refusal))
    else:
        detail = f"{len(plan.points)} points, about {duration(plan.duration_s or 0)}"
        yield CheckRow("trial", "plan", True, detail, "\n".join(plan.warnings))


def heard_rows(settings: Settings, frame: Frame, devices: Sequence[Health]) -> list[CheckRow]:
    failing = {part.name for part in devices if not part.ok}
    return [*(part_row("device", part) for part in devices), *_value_rows(settings, frame, failing)]


def _value_rows(settings: Settings, frame: Frame, failing: set[str]) -> Iterator[CheckRow]:
    yield from channel_rows("", dict(settings.channels), SHIP_SIGNALS, frame.ship, failing)
    for shaft in settings.shafts:
        section, prefix = frame.shafts[shaft.name], f"{shaft.name}: " if len(settings.shafts) > 1 else ""
        yield from channel_rows(prefix, dict(shaft.channels), SHAFT_SIGNALS, section, failing)
        for name in ("torque_knm", "engine_power_kw"):
            if name in section.values:
                yield CheckRow(
                    "result", prefix + QUANTITIES[name].label.lower(), True, _worded(name, section)
                )
        if "opposes" in (reason := section.missing.get("shaft_power_kw", "")):
            yield CheckRow("result", f"{prefix}power", False, reason)
    for name, doubt in doubts_now(frame, settings):
        prefix = f"{name}: " if name and len(settings.shafts) > 1 else ""
        detail = doubt.finding or "plausible"
        if doubt.check == SFOC and not doubt.finding and "sfoc_g_kwh" in frame.shafts[name].values:
            detail = _worded("sfoc_g_kwh", frame.shafts[name])
        yield CheckRow(
            "result", prefix + CROSS_CHECKS[doubt.check], not doubt.finding, detail, doubt.likely_cause
        )


def channel_rows(
    prefix: str,
    wiring: Mapping[str, Sequence[str]],
    signals: Mapping[str, Signal],
    section: Section,
    failing: set[str],
) -> Iterator[CheckRow]:
    for key, sources in wiring.items():
        name = SHOWN_AS.get(key, signals[key].quantity)
        if not sources or (name not in QUANTITIES and name not in section.missing):
            continue
        if name in section.values:
            fallback = section.labels.get(f"{key}_source")
            net = ", net of the return" if key == "fuel_supply" and wiring["fuel_return"] else ""
            remedy = f"From {fallback}, as {sources[0]} gives nothing." if fallback else ""
            yield CheckRow("channel", prefix + key, True, _worded(name, section) + net, remedy)
        else:
            reason = section.missing.get(name, "the running daemon has no such channel")
            remedy = REMEDIES.get(reason, "Look at the instrument's own display for the cause.")
            if (device := sources[0].partition(".")[0]) in failing:
                remedy = f'Mend device "{device}" first.'
            yield CheckRow("channel", prefix + key, False, f"{sources[0]}: {reason}", remedy)


def _worded(name: str, section: Section) -> str:
    return f"{section.values[name]:.{QUANTITIES[name].decimals}f} {QUANTITIES[name].unit}"
