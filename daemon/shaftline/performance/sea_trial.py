"""Steady runs to fit the model to: the points of a stored trial, or a builder's table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from shaftline.errors import InputError
from shaftline.physics.torque import shaft_power_kw
from shaftline.physics.validity import M_S_PER_KNOT
from shaftline.physics.wind import with_headway
from shaftline.quantities import ADDITIVE, GENERATOR, QUANTITIES
from shaftline.settings.root import Settings
from shaftline.settings.shaft import Shaft
from shaftline.ship_model.conditions import Conditions
from shaftline.ship_model.generators import drive_kw, generator_load, shared_kw
from shaftline.stats.arrays import Floats, floats
from shaftline.tables.columns import quantity_columns
from shaftline.tables.options import TableOptions
from shaftline.tables.reader import Row, UserTable, read_table
from shaftline.trial.averages import point_means, shaft_means
from shaftline.trial.record import Trial

LEAST_RUNS = 3
MOST_RUNS = 2_000
NEEDED = ("engine_rpm", "stw_knots", "torque_knm")
_COLUMNS = quantity_columns(
    *NEEDED,
    *("shaft_rpm", "shaft_power_kw", "engine_power_kw", "pitch_pct", "fuel_kg_h", GENERATOR),
    *("sog_knots", "wind_speed_m_s", "wind_angle_deg", "depth_m", "draught_m"),
)

Values = dict[str, float]


@dataclass(frozen=True)
class SeaTrial:
    """Steady runs, rising in speed."""

    name: str
    runs: list[Values]
    """The ship's values and those of her plant."""
    shafts: dict[str, Values]
    """Each shaft's values in the run of median speed, at which the instruments' errors are taken."""
    draught_m: float | None = None
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> Floats:
        return floats([run.get(name, math.nan) for run in self.runs])

    def generator_kw(self, shafts: Sequence[Shaft]) -> list[dict[str, float]]:
        """For each run, the shaft generators' electrical load by shaft. Empty where the run has none."""
        return [shared_kw(shafts, run[GENERATOR]) if GENERATOR in run else {} for run in self.runs]

    def _median(self, name: str) -> float | None:
        known = [run[name] for run in self.runs if name in run]
        return float(np.median(known)) if known else None

    def conditions(self, draught_m: float | None, months_since_docking: float) -> Conditions:
        """A run without a measured wind is taken as calm."""
        sog_knots = self.column("sog_knots")
        ship_m_s = np.where(np.isnan(sog_knots), self.column("stw_knots"), sog_knots) * M_S_PER_KNOT
        wind = with_headway(self.column("wind_speed_m_s"), self.column("wind_angle_deg"), -ship_m_s)
        return Conditions(
            draught_m=draught_m or self.draught_m or self._median("draught_m"),
            wind_m_s=np.nan_to_num(wind[0]),
            wind_from_deg=np.nan_to_num(wind[1]),
            depth_m=self._median("depth_m"),
            months_since_docking=months_since_docking,
        )


def from_trial(trial: Trial) -> SeaTrial:
    usable = [point for point in trial.points if all(point_means(point).get(name, 0) > 0 for name in NEEDED)]
    if len(usable) < LEAST_RUNS:
        raise InputError(
            f"trial {trial.id} has {len(usable)} points with rpm, torque and speed through water; "
            f"the fit needs {LEAST_RUNS}"
        )
    usable.sort(key=lambda point: point_means(point)["stw_knots"])
    notes = []
    if left_out := len(trial.points) - len(usable):
        notes.append(f"Points left out for want of rpm, torque or speed: {left_out}.")
    if (trial.conditions.sea_state or 0) > 2:
        notes.append(f"The trial was sailed in sea state {trial.conditions.sea_state}, but is taken as calm.")
    name = (
        "simulated " * trial.simulated
        + f"trial {trial.id}"
        + (f", revision {trial.revision}" if trial.revision > 1 else "")
    )
    shafts = shaft_means(usable[len(usable) // 2])
    return SeaTrial(name, [point_means(point) for point in usable], shafts, trial.conditions.draught_m, notes)


def from_table(
    path: Path, settings: Settings, options: TableOptions, generator_kw: float | None = None
) -> SeaTrial:
    """Torque is that of one shaft; power and fuel are the plant's.

    A run without a shaft generator's load takes `generator_kw`, or else the configured one.
    """
    usual = generator_load(settings.shafts, generator_kw)
    defaults = {GENERATOR: usual.power_kw} if usual and usual.source != "unknown" else {}
    table = read_table(path, _COLUMNS, options, max_rows=MOST_RUNS)
    runs = sorted((_run(row, table, settings, defaults) for row in table), key=lambda run: run["stw_knots"])
    if len(runs) < LEAST_RUNS:
        raise InputError(f"{path}: the fit needs {LEAST_RUNS} runs or more, and there are {len(runs)}")
    count, middle = len(settings.shafts), runs[len(runs) // 2]
    share = {name: value / (count if name in ADDITIVE else 1) for name, value in middle.items()}
    return SeaTrial(path.name, runs, {shaft.name: share for shaft in settings.shafts}, notes=table.notes)


def _run(row: Row, table: UserTable, settings: Settings, defaults: Values) -> Values:
    run, shaft, count = defaults | dict(row.numbers), settings.shaft(), len(settings.shafts)
    for name, value in row.numbers.items():
        kind = QUANTITIES[name]
        may_be_zero = name.startswith("wind")
        motoring = name == GENERATOR and kind.low <= value <= 0
        if not (motoring or (0 <= value <= kind.high and (value or may_be_zero))):
            where = f'column "{table.headers[name]}"'
            raise table.error(
                row.line, f"{where}: {value:g} is not above 0 and up to {kind.high:g} {kind.unit}"
            )
    if "shaft_rpm" in run:
        run.setdefault("engine_rpm", run["shaft_rpm"] * shaft.gear_ratio)
    loaded = run.keys() & {"torque_knm", "shaft_power_kw", "engine_power_kw"}
    if not (loaded and run.keys() >= {"engine_rpm", "stw_knots"}):
        raise table.error(
            row.line,
            "a run needs stw_knots, engine_rpm or shaft_rpm, and torque_knm, shaft_power_kw or "
            f"engine_power_kw; this one has {', '.join(row.numbers) or 'none'}",
        )
    if run["engine_rpm"] > 1.3 * shaft.engine.rated_rpm:
        raise table.error(row.line, f"{run['engine_rpm']:g} rpm is far above the engine's rated speed")
    efficiency = shaft.transmission_efficiency.value
    run["shaft_rpm"] = run["engine_rpm"] / shaft.gear_ratio
    kw_per_knm = count * shaft_power_kw(1, run["shaft_rpm"])
    drives_kw = float(drive_kw(settings.shafts, shared_kw(settings.shafts, run.get(GENERATOR, 0))).sum())
    if "torque_knm" not in run:
        power_kw = run.get("shaft_power_kw") or (run["engine_power_kw"] - drives_kw) * efficiency
        if power_kw <= 0:
            raise table.error(row.line, "the shaft generator takes all of engine_power_kw")
        run["torque_knm"] = power_kw / kw_per_knm
    power_kw = run["torque_knm"] * kw_per_knm
    return run | {"shaft_power_kw": power_kw, "engine_power_kw": power_kw / efficiency + drives_kw}
