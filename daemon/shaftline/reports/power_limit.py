"""The record of one use of the power reserve, and the list of a year's, as PDFs to sign."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from shaftline.errors import ConflictError
from shaftline.history.power_limit.chain import Fix, Statement, read_chain
from shaftline.history.power_limit.data import (
    LONGEST_STEP_S,
    OF_EACH_SHAFT,
    data_lines,
    kept_frames,
)
from shaftline.history.power_limit.uses import ReserveUse, changed_frames, find_use, power_limit_record
from shaftline.reports.charts import GREEN, ORANGE, STYLE, WIDTH_INCHES
from shaftline.reports.daily import position
from shaftline.reports.document import (
    Bullets,
    Chart,
    Document,
    Group,
    Part,
    ReportSection,
    ReportTable,
    Text,
    Verdict,
)
from shaftline.reports.pdf import to_pdf
from shaftline.reports.trial_document import BANNER
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.journal import Journal
from shaftline.storage.ship_journal import open_journal
from shaftline.times import duration, iso
from shaftline.version import __version__
from shaftline.wording import ABSENT, fixed

MOST_ROWS = 40
STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400)
TITLES = {
    "override": "Override of the limit, with use of the reserve",
    "precaution": "Override as a precaution; the reserve was not used",
    "excess": "Use of the reserve, with no override entered",
    "brief excess": "Excess of under five minutes",
}
NOT_STATED = "Not stated"
SIGNATURE = Group(
    "Signed",
    [ReportTable("", [], [(name, " ") for name in ("Master's name", "Place and date", "Signature")], (0, 1))],
)


def use_pdf(settings: Settings, number: int) -> bytes:
    with open_journal(settings) as journal:
        use, chain = _sealed_use(journal, number), read_chain(journal)
        faults, data = [*chain.faults, *changed_frames(journal, use)], _data(journal, use, settings)
    doubts = [*use.notes, *([f"Still to be stated: {', '.join(use.lacking)}."] if use.lacking else [])]
    entries = [
        (str(own.number), _time(own.fix), own.kind.capitalize(), _said(own.statement), own.hash[:12])
        for own in use.entries
    ]
    integrity: list[Part] = [
        ReportTable("Entries", ["No.", "Entered, UTC", "Kind", "Stated", "Hash"], entries, (1, 2, 3, 4)),
        Text(f"SHA-256 of the data file, with {use.frames:,} frames: {use.digest}", small=True),
        Text(f"Hash of the record's last entry: {chain.head}", small=True),
    ]
    front: list[Part] = [
        _soundness(faults),
        _particulars(settings),
        _facts(use),
        *[Bullets(doubts)] * bool(doubts),
    ]
    sections = [
        ReportSection(TITLES[use.kind], [*front, SIGNATURE]),
        ReportSection("The system's data", [*data, *integrity], new_page=True),
    ]
    return _pdf(settings, f"Shaft power limit: record {use.number}", sections)


def use_csv(settings: Settings, number: int) -> bytes:
    with open_journal(settings) as journal:
        return b"".join(data_lines(kept_frames(journal, _sealed_use(journal, number).span)))


def year_pdf(settings: Settings, year: int) -> bytes:
    with open_journal(settings) as journal:
        record = power_limit_record(journal, settings, year, check_frames=True)
    rows = [
        (
            *(
                str(use.number),
                use.kind.capitalize(),
                _time(use.began),
                _time(use.ended) if use.ended else ABSENT,
            ),
            *(
                _lasted(use),
                fixed(use.peak_kw, 0),
                f"{use.stated.reason or NOT_STATED}. At {position(use.began)}".removesuffix(f". At {ABSENT}"),
            ),
        )
        for use in record.uses[::-1]
    ]
    headers = [
        "No.",
        "Kind",
        "Began, UTC",
        "Ended, UTC",
        "Over the\nlimit",
        "Highest\nkW",
        "Reason and position",
    ]
    listed = ReportTable("", headers, rows, (1, 2, 3, 6)) if rows else Text("None is on record.")
    parts: list[Part] = [_soundness(record.faults), _particulars(settings), listed]
    parts += [
        Text(
            f"The limit is now {record.limit_kw:,.0f} kW. The record's last hash: {record.head or ABSENT}",
            small=True,
        ),
        SIGNATURE,
    ]
    return _pdf(
        settings, f"Shaft power limit: the year {year}", [ReportSection("Overrides and excesses", parts)]
    )


def _sealed_use(journal: Journal, number: int) -> ReserveUse:
    if not (use := find_use(journal, number)).digest:
        raise ConflictError(
            f"use {number} has no record yet: its data is sealed within a minute of the reset"
        )
    return use


def _pdf(settings: Settings, title: str, sections: Sequence[ReportSection]) -> bytes:
    footer = f"Shaftline {__version__} is not an approved power limitation system."
    return to_pdf(
        Document(title, settings.ship.name, BANNER if settings.ship.simulated else "", footer, sections)
    )


def _soundness(faults: Sequence[str]) -> Verdict:
    return Verdict(" ".join(faults) or "The entries and the data agree with their hashes.", not faults)


def _particulars(settings: Settings) -> ReportTable:
    ship = settings.ship
    sizes = [
        f"{size:,.0f} {unit}"
        for size, unit in ((ship.deadweight_t, "DWT"), (ship.gross_tonnage, "GT"))
        if size
    ]
    rows = [
        ("Name", ship.name),
        ("Type", (ship.type or NOT_STATED).replace("-", " ").capitalize()),
        ("IMO number", str(ship.imo_number or NOT_STATED)),
        ("Size", ", ".join(sizes) or NOT_STATED),
    ]
    return ReportTable("The ship", [], rows, (0, 1))


def _facts(use: ReserveUse) -> ReportTable:
    def weather(stated: float | None, measured: float | None, unit: str) -> str:
        given = [
            f"{own:.2g}{unit}, {how}"
            for own, how in ((stated, "stated"), (measured, "measured"))
            if own is not None
        ]
        return "; ".join(given) or NOT_STATED

    is_override = use.entries[0].kind == "override"
    rows = [
        ("Limited and unlimited power", f"{fixed(use.limit_kw, 0)} and {fixed(use.unlimited_kw, 0)} kW"),
        *[("Overridden, UTC", _place(use.began))] * is_override,
        ("Use began, UTC", _place(use.first_over)),
        ("Reset, UTC" if is_override else "Back under the limit, UTC", _place(use.ended)),
        ("Time over the limit", _lasted(use)),
        ("Highest shaft power", f"{fixed(use.peak_kw, 0)} kW"),
        ("Reason", use.stated.reason or NOT_STATED),
        ("Beaufort number", weather(use.stated.beaufort, use.measured_beaufort, "")),
        ("Wave height", weather(use.stated.wave_height_m, use.measured_wave_height_m, " m")),
        ("Ice", use.stated.ice or NOT_STATED),
        ("Supporting evidence", use.stated.evidence or NOT_STATED),
    ]
    return ReportTable("The use", [], rows, (0, 1))


def _data(journal: Journal, use: ReserveUse, settings: Settings) -> list[Part]:
    names = [shaft.name for shaft in settings.shafts]
    values = floats(
        [
            [
                *(frame.time, math.nan if (total := frame.driving_power_kw()) is None else total),
                *(
                    frame.shafts[name].values.get(key, math.nan) if name in frame.shafts else math.nan
                    for name in names
                    for key in OF_EACH_SHAFT
                ),
            ]
            for frame in kept_frames(journal, use.span)
        ]
    )
    if not len(values):
        return [Text("No frame is on record for that time.")]
    seconds = values[:, 0] - values[0, 0]
    step_s = next((step for step in STEPS_S if seconds[-1] / step < MOST_ROWS), STEPS_S[-1])
    parts = np.split(values, np.flatnonzero(np.diff(seconds // step_s)) + 1)
    decimals = (*(1, 1, 0) * len(names), 0)
    rows = [
        (
            _time(Fix(at=part[0, 0])),
            *(
                fixed(_known_mean(own), places)
                for own, places in zip([*part[:, 2:].T, part[:, 1]], decimals, strict=True)
            ),
        )
        for part in parts
    ]
    headers = [f"{name}\n{unit}" for name in names for unit in ("rpm", "kN·m", "kW")]
    return [
        Chart(
            _chart(seconds, values[:, 1], use.limit_kw or 0),
            "The power of all shafts, frame by frame, and the limit.",
        ),
        ReportTable(f"Means of {duration(step_s)}", ["From, UTC", *headers, "All shafts\nkW"], rows),
    ]


@rc_context(STYLE)
def _chart(seconds: Floats, power_kw: Floats, limit_kw: float) -> Figure:
    axes = (figure := Figure((WIDTH_INCHES, 2.3), layout="constrained")).subplots()
    gaps = np.flatnonzero(np.diff(seconds) > LONGEST_STEP_S) + 1
    axes.plot(*(np.insert(own, gaps, np.nan) for own in (seconds / 60, power_kw)), color=GREEN, linewidth=0.8)
    axes.axhline(limit_kw, color=ORANGE, linestyle="dashed", linewidth=1)
    axes.set(xlabel="Minutes", ylabel="Shaft power, kW")
    return figure


def _known_mean(values: Floats) -> float | None:
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def _said(statement: Statement | None) -> str:
    return "; ".join(
        f"{name.removesuffix('_m').replace('_', ' ')}: {own}"
        for name, own in statement or ()
        if own is not None
    )


def _lasted(use: ReserveUse) -> str:
    return ABSENT if use.over_s is None else duration(use.over_s)


def _time(fix: Fix) -> str:
    return iso(round(fix.at))[:19].replace("T", " ")


def _place(fix: Fix | None) -> str:
    return f"{_time(fix)}, {position(fix).replace(ABSENT, 'position not known')}" if fix else ABSENT
