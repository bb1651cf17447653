"""The service parameters of a period, a voyage or a route, from the ship's own blocks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shaftline.errors import InputError, NotFoundError
from shaftline.history.averaging import BLOCK_S, KNOWN
from shaftline.history.blocks import (
    AVERAGED,
    BlockArrays,
    draughts_m,
    gather,
    overlap,
    plant_columns,
    recorded_period,
    reports_note,
    rows_of,
)
from shaftline.history.calm_reference import CalmReference, calm_reference
from shaftline.history.logbook import Logbook
from shaftline.history.ship_time import DAY_S
from shaftline.history.validity import column
from shaftline.performance.service_parameters import ServiceParameters, service_parameters
from shaftline.quantities import RATIOS
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.ship_model.calibration import load_model
from shaftline.ship_model.calm_curve import CalmCurve
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.model import ShipModel
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.columns import Columns
from shaftline.storage.journal import Journal
from shaftline.times import iso


class RecordCoverage(Result):
    """How much of a period is recorded."""

    period_h: float
    recorded_h: float
    under_way_h: float
    """Only these hours count in the statistics."""
    recorded_pct: float
    reported_h: float
    """The recorded hours that come from reports, such as noon reports."""


class ServiceStatistics(ServiceParameters):
    """How the ship was run in a period, on a voyage or on a route."""

    simulated: bool
    start: float
    """Unix seconds."""
    end: float
    voyage: str | None
    route: str | None
    coverage: RecordCoverage
    estimated: list[str]
    """The quantities that come from the ship's model, and not from an instrument."""
    calm_reference: str | None
    """The source of the calm-water power behind the sea margin."""
    notes: list[str]


class Selection(NamedTuple):
    """The part of the record to use. By default all of it."""

    start: float | None = None
    end: float | None = None
    voyage: str | None = None
    route: str | None = None
    days: float | None = None
    """Counted back from `end`, or from the end of the record."""


def statistics(journal: Journal, settings: Settings, selection: Selection) -> ServiceStatistics:
    """Every moment under way has the same weight, whatever the weather. Gaps and the berth have none."""
    logbook = Logbook(journal)
    periods = _periods(journal, logbook, selection)

    def pick(blocks: Columns) -> BlockArrays:
        picked = plant_columns(blocks) | {name: column(blocks, name) for name in ("covered_s", "under_way_s")}
        return picked | {"model_draught_m": draughts_m(blocks, logbook, settings)}

    blocks = gather(journal, periods[0][0] - BLOCK_S + 1, periods[-1][1], pick)
    share = sum(overlap(blocks, *period) for period in periods)
    covered_s, seconds = (blocks.get(name, floats([])) * share for name in ("covered_s", "under_way_s"))
    reported_s = float(covered_s @ blocks.get("report", floats([])))
    notes = [reports_note(reported_s, float(covered_s.sum()))] if reported_s else []
    blocks, seconds = rows_of(blocks, seconds > 0), seconds[seconds > 0]

    columns = {name: blocks[name] for name in AVERAGED if name in blocks}
    estimated, calm, calm_name = list[str](), None, None
    if len(seconds):
        measured = columns.get("ordered_speed_knots", seconds * np.nan)
        entered = logbook.ordered_speed_knots(blocks["time"] + blocks["span_s"] / 2)
        columns["ordered_speed_knots"] = np.where(np.isnan(measured), entered, measured)
        estimated, calm, calm_name = _add_derived(columns, blocks, journal, settings, logbook, notes)
    else:
        notes.append("The ship was not under way in this time.")
    period_s = sum(end - start for start, end in periods)
    return ServiceStatistics(
        **dict(_weighted(seconds, columns, blocks, calm)),
        simulated=settings.ship.simulated,
        start=periods[0][0],
        end=periods[-1][1],
        voyage=selection.voyage,
        route=selection.route,
        coverage=RecordCoverage(
            period_h=period_s / 3600,
            recorded_h=float(covered_s.sum()) / 3600,
            under_way_h=float(seconds.sum()) / 3600,
            recorded_pct=min(100 * float(covered_s.sum()) / period_s, 100),
            reported_h=reported_s / 3600,
        ),
        estimated=estimated,
        calm_reference=calm_name,
        notes=notes,
    )


def _weighted(
    seconds: Floats, columns: BlockArrays, blocks: BlockArrays, calm: CalmCurve | None
) -> ServiceParameters:
    """A quantity that was known for only part of a block gets the weight of that part."""
    result = service_parameters(seconds, columns, calm)
    for name in [name for name in result.means if KNOWN + name in blocks]:
        known_s = seconds * np.nan_to_num(blocks[KNOWN + name], nan=1)
        own = service_parameters(
            known_s, {key: columns[key] for key in (name, *RATIOS.get(name, ())) if key in columns}
        )
        result.means[name] = own.means[name]
        result.known_share[name] = (own.known_share[name] or 0) * float(known_s.sum() / seconds.sum())
        if name in own.histograms:
            result.histograms[name] = own.histograms[name]
    return result


def _periods(journal: Journal, logbook: Logbook, selection: Selection) -> list[tuple[float, float]]:
    """The start and end of each selected period. A period with no end runs to the end of the record."""
    began, ended = recorded_period(journal)
    start, end, voyage, route, days = selection
    if days and start is not None:
        raise InputError("give the period's start or its days, not both")
    if days:
        start = (ended if end is None else end) - days * DAY_S
    if voyage and route:
        raise InputError("choose a voyage or a route, not both")
    if start is not None and end is not None and start >= end:
        raise InputError("the period's start must be before its end")
    passages: Sequence[tuple[float, float | None]] = [(began if start is None else start, end)]
    if voyage or route:
        passages = logbook.passages("name", voyage) if voyage else logbook.passages("route", route or "")
    periods = [(max(first, start or first), min(last or ended, end or np.inf)) for first, last in passages]
    periods = [(first, last) for first, last in periods if first < last]
    if not any(first < ended and last > began for first, last in periods):
        raise NotFoundError(
            f"nothing is recorded for that time; the record runs from {iso(began)} to {iso(ended)}"
        )
    return periods


def _add_derived(
    columns: BlockArrays,
    blocks: BlockArrays,
    journal: Journal,
    settings: Settings,
    logbook: Logbook,
    notes: list[str],
) -> tuple[list[str], CalmCurve | None, str | None]:
    """Add the model's estimates and each block's calm-water power to `columns`.

    Returns the names of the estimates, the calm-water curve and the name of its source.
    """
    unknown = np.full(len(blocks["time"]), np.nan)
    given = {
        name: columns.get(name, unknown) for name in ("torque_knm", "shaft_rpm", "stw_knots", "pitch_pct")
    }
    draught_m, pitches = blocks["model_draught_m"], given["pitch_pct"][np.isfinite(given["pitch_pct"])]
    usual_pitch = float(np.median(pitches)) if len(pitches) else None
    estimated, calm, calm_name = [], None, None
    try:
        model = load_model(settings, journal)
    except InputError:
        notes.append("Propeller efficiency, and thrust without a gauge, need [hull] and [propeller].")
    else:
        for name, values in _modelled(model, given, draught_m).items():
            if name not in columns and np.isfinite(values).any():
                columns[name] = values
                estimated += [name] if name != "calm_power_kw" else []
        calm, calm_name = model.calm_curve(pitch_pct=usual_pitch), "the ship's model"
        notes += [model.accuracy().statement]

    if reference := calm_reference(journal, settings, logbook):
        efficiency = settings.shaft().transmission_efficiency.value
        needed_kw = reference.power_kw(given["stw_knots"], given["pitch_pct"], draught_m) / efficiency
        if np.isfinite(needed_kw).any():
            columns["calm_power_kw"] = needed_kw
            calm, calm_name = _calm_curve(reference, usual_pitch, efficiency), reference.name
    if not calm_name:
        notes.append("The sea margin needs a trial, a reference curve or a model that covers these speeds.")
    return estimated, calm, calm_name


def _calm_curve(reference: CalmReference, pitch_pct: float | None, efficiency: float) -> CalmCurve:
    knots, shaft_kw = reference.curve(pitch_pct or 0)
    return CalmCurve(knots, shaft_kw / efficiency)


def _modelled(model: ShipModel, given: BlockArrays, draught_m: Floats) -> BlockArrays:
    found = {
        name: np.full(len(draught_m), np.nan)
        for name in ("thrust_kn", "propeller_efficiency", "calm_power_kw")
    }
    draughts = np.round(draught_m, 1)
    for draught in np.unique(draughts).tolist():
        rows = (draughts == draught) & (given["shaft_rpm"] > 0)
        torque_knm, shaft_rpm, knots, pitch_pct = (values[rows] for values in given.values())
        try:
            conditions = Conditions(draught_m=draught)
            point = model.from_torque(torque_knm, shaft_rpm, knots, pitch_pct, conditions)
        except InputError:
            continue  # The model does not reach this draught; these blocks count as unknown.
        found["thrust_kn"][rows] = point["thrust_kn"] * model.shafts
        found["propeller_efficiency"][rows] = point["propeller_efficiency"]
        calm = model.at(model.rpm_for(knots, pitch_pct, conditions), knots, pitch_pct, conditions)
        found["calm_power_kw"][rows] = calm["propulsion_kw"]
    return found
