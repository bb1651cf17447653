"""`shaftline check`."""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from shaftline.acquisition import channel
from shaftline.acquisition.setup import Setup, load_setup
from shaftline.advice.readiness import plan_overview
from shaftline.alarms.cross_checks import doubts_now
from shaftline.alarms.log_check import LOG
from shaftline.alarms.working_point import SFOC, TORQUE, ZERO
from shaftline.cli.common import ConfigOption, JsonOption, console, print_json, print_table
from shaftline.cli.listening import listening, own_timekeeper
from shaftline.cli.service_check import denials, user_to_check
from shaftline.errors import InputError
from shaftline.frame import Frame, Section
from shaftline.outputs.kinds import check_output
from shaftline.quantities import QUANTITIES
from shaftline.records import Health
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.settings.signals import SHAFT_SIGNALS, SHIP_SIGNALS, Signal
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import journal_if_any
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


def command(
    config: ConfigOption,
    seconds: Annotated[float, typer.Option(min=1, help="How long to wait for a silent instrument.")] = 10,
    user: Annotated[
        str | None,
        typer.Option(
            help="Check this user's access to the files. In /etc/shaftline, the service's is checked."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Validate the configuration, then try each device, channel and database. It changes nothing."""
    settings = load_settings(config)
    with journal_if_any(settings) as journal:
        setup = load_setup(journal, settings) if journal else Setup.of(settings)
        rows = [
            CheckRow("configuration", config.name, True, "valid"),
            _journal(settings),
            *_access(settings, config, user),
            *_plan(settings, journal),
        ]
    through_daemon = False
    if settings.devices:
        with listening(settings, setup) as listener:
            deadline, through_daemon = time.monotonic() + seconds, listener.through_daemon
            while True:
                frame, parts = listener.next_frame(), listener.instruments()
                failing = {part.name for part in parts if not part.ok}
                heard = [*(_part("device", part) for part in parts), *_values(settings, frame, failing)]
                if all(row.ok for row in heard) or time.monotonic() > deadline:
                    break
            clock = listener.clock()
        rows += heard
    else:
        clock = own_timekeeper(settings).health()
    rows.append(_part("clock", clock)._replace(name="time"))
    outputs = (check_output(output, settings.ship) for output in settings.outputs)
    rows += [_part(health.kind, health) for health in outputs]

    failures = sum(not row.ok for row in rows)
    if as_json:
        print_json({"ok": not failures, "checks": [row._asdict() for row in rows]})
    else:
        _show(settings, rows, failures, through_daemon)
    if failures:
        raise typer.Exit(1)


def _show(settings: Settings, rows: Sequence[CheckRow], failures: int, through_daemon: bool) -> None:
    cells = [
        ("ok" if row.ok else "FAIL", row.kind, row.name, f"{row.detail}\n{row.remedy}".strip())
        for row in rows
    ]
    print_table(settings.ship.name, ["", "What", "Name", "Finding"], cells)
    if through_daemon:
        console.print(
            "The values are the running daemon's. After a change to the file, stop it and check again."
        )
    console.print(
        f"{failures} failed."
        if failures
        else "All is well. Compare each value with its instrument's display."
    )


def _part(kind: str, part: Health) -> CheckRow:
    """A failing part words its state as "what is wrong; what to do"."""
    finding, _, remedy = part.detail.partition("; ")
    if part.ok or not remedy:
        return CheckRow(kind, part.name, part.ok, part.detail, "" if part.ok else USUAL_REMEDIES[kind])
    return CheckRow(kind, part.name, False, finding, f"{remedy[0].upper()}{remedy[1:]}.")


def _journal(settings: Settings) -> CheckRow:
    directory = settings.storage.directory
    nearest = next(folder for folder in (directory, *directory.parents) if folder.exists())
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return CheckRow("journal", "directory", True, str(directory))
    return CheckRow(
        "journal", "directory", False, f"cannot write in {nearest}", "Set directory under [storage]."
    )


def _access(settings: Settings, config: Path, asked: str | None) -> list[CheckRow]:
    if not (user := user_to_check(config, asked)):
        return []
    denied = [
        CheckRow("access", path.name, False, finding, remedy)
        for path, finding, remedy in denials(settings, config, user)
    ]
    return denied or [CheckRow("access", user, True, "this user can use the files, ports and journal")]


def _plan(settings: Settings, journal: Journal | None) -> Iterator[CheckRow]:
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


def _values(settings: Settings, frame: Frame, failing: set[str]) -> Iterator[CheckRow]:
    yield from _channels("", dict(settings.channels), SHIP_SIGNALS, frame.ship, failing)
    for shaft in settings.shafts:
        section, prefix = frame.shafts[shaft.name], f"{shaft.name}: " if len(settings.shafts) > 1 else ""
        yield from _channels(prefix, dict(shaft.channels), SHAFT_SIGNALS, section, failing)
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


def _channels(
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
