"""The rows of Service that open closed, as only some ships have their data."""

from typing import Any

from tools.dashboards.influxql import BY_INTERVAL, IN_RANGE, NEWEST, newest_of_each, picked, select, stored
from tools.dashboards.page import Folded
from tools.dashboards.panels import graph
from tools.dashboards.tables import WRAPPED, Style, heading, listing, number, wide


def rows() -> list[Folded]:
    return [_carbon(), _vibration(), _power_limit(), _speed_trials()]


def _carbon() -> Folded:
    figures = {
        "Attained": "attained",
        "Required": "required",
        "Forecast": "forecast",
        "± 95 %": "forecast_u95",
    }
    fields = stored({"Rating": "rating"} | figures | {"Verdict": "verdict"})
    styles = {"year": heading("Year", 70), "Rating": wide(80), "Verdict": WRAPPED}
    years = listing(
        "By year, in g of CO₂ for each unit of capacity and mile",
        select(fields, "carbon_rating", then=newest_of_each("year")),
        styles | dict.fromkeys(figures, number(2, 100)),
        timed=False,
        order="-year",
    )
    return Folded("Carbon rating, for a ship with [carbon] in her configuration", [years])


def _vibration() -> Folded:
    # The limits depend on rpm, so they are taken from the row that has the highest stress.
    limits = stored({"Continuous limit": "continuous_limit_mpa", "Transient limit": "transient_limit_mpa"})
    fields = {"Highest stress": 'max("stress_mpa")'} | limits
    query = select(fields, "vibration", IN_RANGE, picked("shaft"), then=BY_INTERVAL)
    return Folded(
        "Torsional vibration", [graph("Stress against its limits", "MPa", query, width=24).interval("1m")]
    )


def _power_limit() -> Folded:
    fields = stored({"Entry": "entry", "Peak, kW": "peak_kw", "Over, s": "over_s", "What happened": "text"})
    styles = {
        "Entry": wide(90),
        "Peak, kW": number(0, 100),
        "Over, s": number(0, 90),
        "What happened": WRAPPED,
    }
    entries = listing("The record, newest first", select(fields, "power_limit", then=f"{NEWEST} 200"), styles)
    return Folded("Power limit", [entries.description("A copy. The record itself is in the ship's journal.")])


def _speed_trials() -> Folded:
    figures = {
        "Power, kW": ("power_kw", 0),
        "Speed, kn": ("stw_knots", 2),
        "± 95 %, kn": ("u95_knots", 2),
        "Log error, %": ("log_error_pct", 1),
        "± 95 %": ("log_error_u95_pct", 1),
    }
    fields, styles = _numbers(figures)
    trials = listing(
        "Speed at the stated power",
        select(stored(fields | {"Verdict": "verdict"}), "speed_trial", then=newest_of_each("speed_trial")),
        styles | {"speed_trial": heading("Trial", 170), "Verdict": WRAPPED},
        timed=False,
        order="-speed_trial",
    )
    return Folded("Speed trials", [trials, _runs()])


def _runs() -> Any:
    figures = {
        "Wind, kN": ("wind_kn", 0),
        "Waves, kN": ("waves_kn", 0),
        "Water, kN": ("water_kn", 0),
        "Current, kn": ("current_knots", 2),
        "Speed, kn": ("stw_knots", 2),
        "± 95 %, kn": ("stw_knots_u95", 2),
        "Power, kW": ("shaft_power_kw", 0),
    }
    fields, styles = _numbers(figures)
    return listing(
        "Each run's corrections, and its corrected speed and power",
        select(stored(fields), "speed_trial_run", then=newest_of_each("speed_trial", "run")),
        styles | {"speed_trial": heading("Trial", 170), "run": heading("Run", 70)},
        order="-Time",
    )


def _numbers(figures: dict[str, tuple[str, int]]) -> tuple[dict[str, str], dict[str, Style]]:
    """From each label's field and decimals: the fields to select, and their columns' styles."""
    fields = {label: field for label, (field, _) in figures.items()}
    return fields, {label: number(decimals, 110) for label, (_, decimals) in figures.items()}
