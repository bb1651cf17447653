"""A trial's surfaces through the settings sailed, as the learnt model restates them, or what is missing."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from shaftline.acquisition.setup import load_setup
from shaftline.advice.plan_check import check_plan
from shaftline.errors import InputError
from shaftline.frame import Frame
from shaftline.history.benchmarks import trial_draught_m
from shaftline.history.blocks import BlockArrays, draughts_m, gather, recorded_period
from shaftline.history.experience import read_experience
from shaftline.history.generator_load import at_mean_load
from shaftline.history.logbook import Logbook
from shaftline.history.restating import RestatedErrors, Restater
from shaftline.history.service_points import service_points, with_steady_means
from shaftline.history.ship_time import DAY_S
from shaftline.history.validity import VALID, judge
from shaftline.results import Result
from shaftline.settings.root import Settings
from shaftline.stats.arrays import Floats, floats
from shaftline.stats.fitting import UnfittableError, checked_region, magnification
from shaftline.stats.least_squares import least_squares
from shaftline.stats.region import Region
from shaftline.stats.surface_fit import SurfaceFit
from shaftline.storage.columns import Columns
from shaftline.storage.journal import Journal
from shaftline.trial.characteristic import SURFACES, characterise
from shaftline.trial.planning import plan_trial
from shaftline.trial.record import Order, Point
from shaftline.trial.results import MeasuredPoint
from shaftline.trial.store import list_trials

USUAL_DAYS = 60
GREATEST_MAGNIFICATION = 4
"""How much a fit may magnify one point's error. It is less than for a trial, as the weather is not chosen."""
PROPOSED_MAGNIFICATION = 3
"""Leaves room for a crew that misses the settings a little."""
LINE_WIDTH = 0.1
"""Settings lie along one line if they stray from it by less than this share of their spread."""


class ServicePoint(MeasuredPoint):
    """A setting that was sailed. The mean of each quantity is a further field, such as `stw_knots`."""

    source: str
    """"service", or the trial that it comes from."""


class MissingSetting(Result):
    """A setting to sail in a short trial."""

    engine_rpm: float
    pitch_pct: float | None
    """Null for a fixed pitch."""


class ServiceCharacteristic(Result):
    """The surfaces of a trial, fitted to ordinary sailing as it would be in calm water with today's hull."""

    simulated: bool
    start: float
    """The period that was used, in Unix seconds."""
    end: float
    draught_m: float | None
    """The draught that the points are restated for."""
    blocks: int
    """How many blocks were used."""
    points: list[ServicePoint]
    surfaces: dict[str, SurfaceFit]
    """By quantity. Empty where there is a `refusal`."""
    refusal: str | None
    """Why there are no surfaces."""
    missing_settings: list[MissingSetting]
    """The fewest further settings that would allow a fit."""
    notes: list[str]

    @property
    def missing_settings_text(self) -> str:
        """As `shaftline trial start --settings` takes them."""
        return ",".join(
            f"{each.engine_rpm:g}" + ("" if each.pitch_pct is None else f"/{each.pitch_pct:g}")
            for each in self.missing_settings
        )


def service_characteristic(
    journal: Journal, settings: Settings, days: float | None = None, draught_m: float | None = None
) -> ServiceCharacteristic:
    """From the record's last `days`, at any draught. It is for `draught_m`, or else her latest."""
    logbook, (_, end) = Logbook(journal), recorded_period(journal)
    start = end - (days or USUAL_DAYS) * DAY_S
    blocks = _valid_blocks(journal, settings, logbook, start)
    restater = Restater(read_experience(journal, settings).experience, settings, draught_m)
    restater.restate_blocks(blocks)
    pitches = [block.plant()["pitch_pct"] for block in blocks if "pitch_pct" in block.plant()]
    with_pitch = bool(settings.trial.pitch_pct) or (bool(pitches) and np.ptp(pitches) > 2)

    points = service_points(blocks, with_pitch, settings)
    sources = ["service"] * len(points)
    for source, point in _trial_points(journal, settings, logbook, start, restater):
        if (point.order.pitch_pct is not None) == with_pitch:
            order = point.order.model_copy(update={"number": len(points) + 1})
            points.append(point.model_copy(update={"order": order}))
            sources.append(source)

    points, notes = at_mean_load(points, settings.shafts)
    notes += restater.notes if points else []
    orders, found = [point.order for point in points], None
    sailed = _rows(orders, with_pitch)
    if points:
        common = RestatedErrors(load_setup(journal, settings).shafts, settings.accuracy, restater.relative_u)
        fittable = _worst_magnification(sailed) <= GREATEST_MAGNIFICATION
        found = characterise(points, orders, SURFACES if fittable else (), common)
    surfaces = found.surfaces if found else {}
    missing, advice = ([], "") if surfaces else _completion(sailed, journal, settings)
    return ServiceCharacteristic(
        simulated=settings.ship.simulated,
        start=start,
        end=end,
        draught_m=restater.draught_m and round(restater.draught_m, 2),
        blocks=len(blocks),
        points=[
            ServicePoint(**dict(point), source=source)
            for point, source in zip(found.points if found else [], sources, strict=True)
        ],
        surfaces=surfaces,
        refusal=None if surfaces else f"{_why_not(sailed)} {advice}".strip(),
        missing_settings=missing,
        notes=notes + (found.left_out if found else []),
    )


def _valid_blocks(journal: Journal, settings: Settings, logbook: Logbook, start: float) -> list[Frame]:
    def pick(blocks: Columns) -> BlockArrays:
        return {"valid": judge(blocks, draughts_m(blocks, logbook, settings), settings) == VALID}

    judged = gather(journal, start, None, pick)
    times = set(judged["time"][judged["valid"]].tolist()) if judged else set()
    return [with_steady_means(block) for block in journal.blocks(start) if block.time in times]


def _trial_points(
    journal: Journal, settings: Settings, logbook: Logbook, start: float, restater: Restater
) -> list[tuple[str, Point]]:
    """A short trial stays on each setting for less than a block, so its own points are taken."""
    return [
        (f"trial {trial.id}", restater.restated_point(point, trial_draught_m(trial, settings, logbook)))
        for trial in list_trials(journal)
        if (trial.started_at or 0) >= start
        for point in trial.points
        if not point.flags
    ]


def _rows(orders: Sequence[Order], with_pitch: bool) -> Floats:
    rows = [(order.engine_rpm, order.pitch_pct or 0) for order in orders]
    return floats(rows).reshape(-1, 2)[:, : 1 + with_pitch]


def _worst_magnification(rows: Floats, region: Region | None = None) -> float:
    try:
        return magnification(checked_region(rows, region), rows)
    except UnfittableError:
        return math.inf


def _why_not(sailed: Floats) -> str:
    if not len(sailed):
        return "No setting was held for half an hour in calm, deep water."
    if _worst_magnification(sailed) <= GREATEST_MAGNIFICATION:
        return "Too few of the settings have a speed, a power or a fuel flow."
    if sailed.shape[1] == 2 and len(sailed) > 3 and _along_one_line(sailed):
        return "The ship has sailed along one line of rpm and pitch, which cannot carry a surface."
    return "The ship has sailed at too few different settings to carry a surface."


def _along_one_line(sailed: Floats) -> bool:
    """A combinator's line may bend, so it is modelled as a cubic along the settings' principal axis."""
    shares = sailed / sailed.max(axis=0)
    centred = shares - shares.mean(axis=0)
    along, across = np.linalg.svd(centred, full_matrices=False)[2] @ centred.T
    powers = np.vander(along, min(4, len(along) - 2))
    return bool(least_squares(powers, across).residuals.std() < LINE_WIDTH * along.std())


def _completion(sailed: Floats, journal: Journal, settings: Settings) -> tuple[list[MissingSetting], str]:
    """The fewest settings of the trial's own plan that complete these, and a sentence about them."""
    if _worst_magnification(sailed) <= GREATEST_MAGNIFICATION:
        return [], ""
    with_pitch = sailed.shape[1] == 2
    if not settings.trial.rpm or with_pitch != bool(settings.trial.pitch_pct):
        return [], "To be told which settings would complete it, give the levers' ranges under [trial]."
    try:
        plan = plan_trial(settings.trial, settings.shafts)
    except InputError:
        return [], "No settings can be proposed until `shaftline plan` accepts the ranges under [trial]."
    loads_pct = check_plan(plan, settings, journal).loads_pct
    allowed = {order.setting: order for order in plan if loads_pct.get(order.number, 0) <= 100}
    for count in range(1, len(allowed) + 1):
        scores = {
            extra: _worst_magnification(
                np.vstack([sailed, _rows([allowed[key] for key in extra], with_pitch)])
            )
            for extra in combinations(allowed, count)
        }
        if scores[best := min(scores, key=scores.__getitem__)] <= PROPOSED_MAGNIFICATION:
            chosen = sorted((allowed[key] for key in best), key=lambda order: order.engine_rpm)
            more = "One more setting" if count == 1 else f"{count} more settings"
            missing = [
                MissingSetting(engine_rpm=order.engine_rpm, pitch_pct=order.pitch_pct) for order in chosen
            ]
            return missing, f"{more}, sailed as a short trial, would complete it."
    return [], "No settings within the ranges under [trial] would complete it without overloading the engine."
