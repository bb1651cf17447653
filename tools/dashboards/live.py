"""What the plant does now, and what it could do better."""

import math

from grafana_foundation_sdk.builders.dashboard import Dashboard

from tools.dashboards.influxql import (
    BY_INTERVAL,
    IN_RANGE,
    NEWEST,
    picked,
    select,
    stored,
    tagged,
    within_last,
)
from tools.dashboards.page import marks, page, picker
from tools.dashboards.panels import band, graph, means, now, sfoc
from tools.dashboards.tables import WRAPPED, listing, number

_SHAFT = picked("shaft")
_SAVING = tagged("topic", "saving")
_SHOWN_LARGE = (
    "engine_rpm",
    "pitch_pct",
    "torque_knm",
    "shaft_power_kw",
    "engine_power_kw",
    "fuel_kg_h",
    "sfoc_g_kwh",
)


def dashboard() -> Dashboard:
    torque, torque_u, power = 'mean("torque_knm")', 'mean("torque_u_knm")', 'mean("shaft_power_kw")'
    power_u95 = f'2 * {torque_u} * abs(mean("shaft_rpm")) * {math.pi / 30:.6f}'
    advice = {
        "Advice": "reason",
        "Set rpm": "best_engine_rpm",
        "Set pitch, %": "best_pitch_pct",
        "Saves, kg/h": "saving_kg_h",
        "At least, kg/h": "saving_low_kg_h",
        "At most, kg/h": "saving_high_kg_h",
    }
    load = stored({"Engine power": "engine_power_kw", "Limit at this rpm": "power_limit_kw"}, "mean")
    panels = [
        "Means of the last minute",
        *(now(quantity, "propulsion", _SHAFT) for quantity in _SHOWN_LARGE),
        now("stw_knots", "navigation"),
        "Plant",
        band("Torque", "kN·m", torque, f"2 * {torque_u}", "propulsion", _SHAFT).interval("10s"),
        band("Shaft power", "kW", power, power_u95, "propulsion", _SHAFT)
        .interval("10s")
        .description("The interval is that of the torque. The tachometer's error is not in it."),
        means("propulsion", ["engine_rpm"], _SHAFT, width=8),
        means("propulsion", ["pitch_pct"], _SHAFT, width=8),
        means("navigation", ["stw_knots", "sog_knots"], width=8),
        means("propulsion", ["fuel_kg_h", "fuel_iso_kg_h"], _SHAFT),
        sfoc("propulsion", _SHAFT).interval("10s"),
        "Advice",
        listing(
            "For the same speed, now",
            select(stored(advice), "advice", within_last("6m"), _SAVING, then=f"{NEWEST} 1"),
            {label: number(1, 120) for label in advice} | {"Advice": WRAPPED, "Set rpm": number(0, 100)},
            height=4,
        ).description("Empty until there is a trial or a model to advise from."),
        band(
            "Fuel that a better setting would save",
            "kg/h",
            'mean("saving_kg_h")',
            '(mean("saving_high_kg_h") - mean("saving_low_kg_h")) / 2',
            "advice",
            _SAVING,
        ).interval("5m"),
        graph(
            "Load against the engine's limit",
            "kW",
            select(load, "advice", IN_RANGE, _SHAFT, then=BY_INTERVAL),
        ).interval("5m"),
    ]
    return (
        page("live", "Live plant", "30m", "10s", panels)
        .with_variable(picker("shaft", '"propulsion"', picked("ship")))
        .annotation(marks("Events", "orange"))
    )
