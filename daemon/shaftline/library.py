"""The functions that `import shaftline` offers, for notebooks and scripts. docs/library.md has examples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shaftline.advice.best_setting import BestSetting
from shaftline.advice.sources import stored_optimiser
from shaftline.errors import InputError, NotFoundError
from shaftline.history.blocks import up_to_date
from shaftline.history.learnt_advice import learnt_optimiser
from shaftline.quantities import QUANTITIES
from shaftline.settings.load import load_settings
from shaftline.settings.root import Settings
from shaftline.ship_model.stated import ShipState
from shaftline.stats.arrays import Floats, floats
from shaftline.storage.columns import Columns, SectionColumns
from shaftline.storage.ship_journal import open_journal
from shaftline.times import parse_time
from shaftline.trial import store
from shaftline.trial.budget import ShaftBudget, shaft_budget
from shaftline.trial.prediction import TrialPrediction, predict_trial, with_current_analysis
from shaftline.trial.record import Trial
from shaftline.trial.table import TableFit, analyse_table
from shaftline.trial.view import AnalysedTrial, TrialSummary, trial_summary, trial_view

Arrays = dict[str, NDArray[np.float64]]
"""Columns of equal length by name, with NaN for a missing value. `pandas.DataFrame` takes them."""
Time = str | datetime | float
"""ISO 8601 text, a datetime, or Unix seconds. With no zone it is UTC."""


@dataclass(frozen=True)
class ConfiguredShip:
    """A ship's configuration, which also says where her journal is. `load_ship` makes one."""

    name: str
    simulated: bool
    shafts: tuple[str, ...]
    """Their names."""
    _settings: Settings = field(repr=False)


def load_ship(config: str | PathLike[str]) -> ConfiguredShip:
    """Read and check a configuration file. It opens no link and no journal."""
    settings = load_settings(Path(config))
    shafts = tuple(shaft.name for shaft in settings.shafts)
    return ConfiguredShip(settings.ship.name, settings.ship.simulated, shafts, settings)


def read_frames(
    ship: ConfiguredShip, start: Time | None = None, end: Time | None = None, *, shaft: str | None = None
) -> Arrays:
    """The frames from `start` up to `end`: `time` in Unix seconds, and each quantity that any of them has.

    By default the shafts are taken as one plant. `shaft` names one.
    """
    with open_journal(_settings_of(ship)) as journal:
        return _arrays(journal.frame_columns(_seconds(start), _seconds(end)), ship, shaft)


def read_blocks(
    ship: ConfiguredShip, start: Time | None = None, end: Time | None = None, *, shaft: str | None = None
) -> Arrays:
    """The ten-minute blocks that begin in a period, as `read_frames` gives frames.

    Each quantity is its mean under way. `valid` is 1 for steady sailing in calm, deep water. A shaft's
    totals, such as `energy_kwh`, and its `steady.` and `sd.` columns need `shaft` if the ship has several.
    """
    with up_to_date(_settings_of(ship)) as journal:
        return _arrays(journal.block_columns(_seconds(start), _seconds(end)), ship, shaft)


def list_trials(ship: ConfiguredShip) -> list[TrialSummary]:
    """Every trial in the journal, oldest first."""
    with open_journal(_settings_of(ship)) as journal:
        return [trial_summary(trial) for trial in store.list_trials(journal)]


def read_trial(ship: ConfiguredShip, trial: str = "latest") -> AnalysedTrial:
    """A trial's result, by its id. It has the fields of `shaftline trial show --json`."""
    view = trial_view(_load(ship, trial))
    if not isinstance(view, AnalysedTrial):
        raise InputError(f"trial {view.id} is {view.state} and has no result yet")
    return view


def read_points(ship: ConfiguredShip, trial: str = "latest") -> Arrays:
    """A trial's points as sailed: `number`, `time`, each mean, and half its 95 % interval as `NAME_u95`."""
    points = read_trial(ship, trial).points
    columns = {"number": [float(point.number) for point in points], "time": [point.time for point in points]}
    for name in dict.fromkeys(name for point in points for name in point.means):
        columns[name] = [point.means.get(name, math.nan) for point in points]
        if any(point.u95(name) is not None for point in points):
            columns[f"{name}_u95"] = [
                math.nan if (u95 := point.u95(name)) is None else u95 for point in points
            ]
    return {name: floats(values) for name, values in columns.items()}


def fit_table(table: str | PathLike[str], ship: ConfiguredShip | None = None) -> TableFit:
    """Analyse a CSV file or workbook of points, as `shaftline fit` does.

    Without `ship` the intervals cover scatter only, and not the instruments' own errors.
    """
    return analyse_table(Path(table), None if ship is None else _settings_of(ship))


def torque_budget(
    ship: ConfiguredShip, torque_knm: float | None = None, *, shaft: str | None = None
) -> ShaftBudget:
    """A torque's uncertainty, input by input. By default of the first shaft, at its rated power."""
    return shaft_budget(_settings_of(ship).shaft(shaft), torque_knm)


def predict(
    ship: ConfiguredShip,
    engine_rpm: ArrayLike,
    pitch_pct: ArrayLike | None = None,
    *,
    trial: str = "latest",
    as_sailed: bool = False,
) -> TrialPrediction:
    """Speed, power and fuel in calm water, or with `as_sailed` in the trial's mean weather.

    The settings are numbers or arrays, which broadcast. A fixed pitch needs no `pitch_pct`. Outside the
    region that the trial measured, a row has None and a `reason`.
    """
    try:
        rpm, pitch = np.broadcast_arrays(
            floats(engine_rpm), floats(math.nan if pitch_pct is None else pitch_pct)
        )
    except (TypeError, ValueError):
        raise InputError("engine_rpm and pitch_pct must be numbers, or arrays of one length") from None
    settings = list(zip(_known(rpm), _known(pitch), strict=True))
    return predict_trial(with_current_analysis(_load(ship, trial), ship._settings), settings, as_sailed)


def advise(
    ship: ConfiguredShip,
    speed_knots: float,
    *,
    trial: str | None = None,
    engine_rpm: float | None = None,
    generator_power_kw: float | None = None,
) -> BestSetting:
    """The rpm and pitch that make this speed on least fuel, inside the engine's limits.

    By default it is from the last full trial, or else her own sailing, or else the ship's model.
    `engine_rpm` holds the engine's speed.
    `generator_power_kw` is a shaft generator's electrical load: by default the latest recorded.
    """
    load_kw = ShipState.from_options(generator_power_kw=generator_power_kw).generator_power_kw
    settings = _settings_of(ship)
    optimiser = stored_optimiser(
        settings, trial, learn=partial(learnt_optimiser, settings), generator_kw=load_kw
    )
    return optimiser.at_fixed_rpm(engine_rpm).best(speed_knots)


def _settings_of(ship: ConfiguredShip) -> Settings:
    if not isinstance(ship, ConfiguredShip):
        raise InputError(f"give the ship that shaftline.load_ship returns, and not {ship!r}")
    return ship._settings


def _load(ship: ConfiguredShip, trial_id: str) -> Trial:
    with open_journal(_settings_of(ship)) as journal:
        return store.load_trial(journal, trial_id)


def _seconds(time: Time | None) -> float | None:
    if isinstance(time, datetime):
        return time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    if isinstance(time, str | np.datetime64):
        return parse_time(str(time))
    if time is None or (isinstance(time, Real) and math.isfinite(time)):
        return time
    raise InputError(f"{time!r} is not a time; give ISO 8601 text, a datetime or Unix seconds")


def _arrays(rows: Columns, ship: ConfiguredShip, shaft: str | None) -> Arrays:
    if shaft is None:
        plant = rows.plant()
        if len(rows.shafts) > 1:  # `plant` would average what only a shaft has, such as a total.
            plant = {
                name: own for name, own in plant.items() if name in QUANTITIES or name in rows.ship.values
            }
        return {"time": rows.time, **plant}
    if shaft not in (known := dict.fromkeys([*ship.shafts, *rows.shafts])):
        raise NotFoundError(f'there is no shaft "{shaft}"; the ship has {", ".join(known)}')
    return {"time": rows.time, **rows.ship.values, **rows.shafts.get(shaft, SectionColumns()).values}


def _known(values: Floats) -> Sequence[float | None]:
    return [value if math.isfinite(value) else None for value in values.ravel().tolist()]
