"""One trial's contours, points, quadratics and torque budget."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from shaftline.quantities import QUANTITIES
from shaftline.trial.calm_water_display import CHARTED
from tools.dashboards.influxql import picked, select, stored, tagged
from tools.dashboards.panels import (
    NEWEST,
    bars,
    contours,
    listing,
    marks,
    means,
    page,
    picker,
    scatter,
    with_link,
)

# Results do not depend on the dashboard's time range: picking a trial is enough to see them.
_TRIAL = (picked("trial"), picked("revision"))
_SHAFT = picked("shaft")
_ITS_EVENTS = (tagged("kind", "trial"), picked("trial"))
_SIX_HOURS_AROUND = "/d/shaftline-trial?${__all_variables}&time=${__value.raw}&time.window=21600000"
_WITH_INTERVALS = ("torque_knm", "engine_power_kw", "fuel_kg_h", "stw_knots")


def dashboard() -> Dashboard:
    points = {"Point": "number", "Engine speed, rpm": "engine_rpm", "Pitch, %": "pitch_pct"}
    for name in _WITH_INTERVALS:
        label, unit, *_ = QUANTITIES[name]
        points |= {f"{label}, {unit}": name, f"± {unit}": f"{name}_u95"}
    calm = {"Point": "number", "Engine speed, rpm": "engine_rpm", "Pitch, %": "pitch_pct"}
    for name in CHARTED:
        label, unit, *_ = QUANTITIES[name]
        calm |= {f"{label}, {unit}": f"calm_{name}", f"± {unit}": f"calm_{name}_u95"}
    calm["Speed correction, %"] = "speed_correction_pct"
    terms = {term: term for term in ("a0", "a1", "a2", "a12", "a11", "a22")}
    fit = {"R²": "r2", "F": "f", "Lack of fit, p": "lack_of_fit_p", "Residual SD": "residual_sd"}
    budget = stored({"Input": "component", "Contribution": "contribution_pct"})
    measured = select(stored(points | {"Flags": "flags"}), "trial_point", *_TRIAL)
    surfaces = select(stored({"Quantity": "quantity"} | terms | fit), "trial_surface", *_TRIAL)
    story = select(stored({"Event": "text"}), "event", *_ITS_EVENTS, then=f"{NEWEST} 500")
    panels = [
        *(
            contours(name, *_TRIAL).description(
                "In calm water; as sailed if the trial has no calm-water result. A fixed pitch has no lines."
            )
            for name in CHARTED
        ),
        listing(
            "Points in calm water, with 95 % intervals",
            select(stored(calm), "trial_point", *_TRIAL),
            height=14,
            timed=False,
        ),
        with_link(
            listing("Points as measured, with 95 % intervals", measured, height=14),
            "Time",
            "Show these hours",
            _SIX_HOURS_AROUND,
        ),
        scatter("Settings sailed", "engine_rpm", "pitch_pct", "trial_point", *_TRIAL),
        scatter("Fuel against speed, as measured", "stw_knots", "fuel_kg_h", "trial_point", *_TRIAL),
        scatter("Power against rpm, as measured", "engine_rpm", "engine_power_kw", "trial_point", *_TRIAL),
        listing(
            "Quadratics as sailed: a0 + a1·n + a2·p + a12·n·p + a11·n² + a22·p², in rpm and %",
            surfaces,
            timed=False,
        ).description(
            "Rounded for display. To calculate with them, take the coefficients from the trial's report."
        ),
        bars(
            "Standard uncertainty of torque",
            select(budget, "torque_budget", *_TRIAL, _SHAFT),
            "Input",
            "Contribution",
        ),
        listing("What happened", story, width=12),
        "As it was sailed: click a point's time to bring its hours here",
        means("propulsion", ["engine_rpm"], _SHAFT),
        means("propulsion", ["pitch_pct"], _SHAFT),
        means("propulsion", ["torque_knm"], _SHAFT),
        means("navigation", ["stw_knots"]),
    ]
    return (
        page("trial", "Trial review", "12h", "", panels)
        .with_variable(picker("trial", '"trial_point"', "ship", newest_first=True))
        .with_variable(picker("revision", '"trial_point"', "ship", "trial", newest_first=True))
        .with_variable(picker("shaft", '"propulsion", "torque_budget"', "ship"))
        .annotation(marks("Trial events", "blue", '"text"', "event", *_ITS_EVENTS))
    )
